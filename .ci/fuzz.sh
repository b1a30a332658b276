# A short seeded run of atheris on the parsers in Python; native.sh runs libFuzzer on the core.
pip install -q atheris
for run in containers:20 tags:10 cues:6 manifests:6 weights:6; do
  python tests/fuzz_parsers.py "${run%:*}" "$WORK/fuzz/${run%:*}" -max_total_time="${run#*:}" \
    -seed=1 -timeout=20 -rss_limit_mb=1024 -artifact_prefix="$WORK/" >"$WORK/fuzz.log" 2>&1 ||
    { tail -n 60 "$WORK/fuzz.log"; exit 1; }
  tail -n 1 "$WORK/fuzz.log"
done
