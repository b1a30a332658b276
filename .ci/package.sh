# A wheel built from the sdist, and an install from a git URL both work outside the checkout.
python -m build --outdir "$WORK/dist" . >"$WORK/build.log" || { cat "$WORK/build.log"; exit 1; }
repository=$PWD
cd "$WORK"
python -m zipfile -l dist/*.whl >wheel.txt
for wanted in py.typed _core.pyi learned.weights split.weights index.html LICENSE; do grep -q "/$wanted " wheel.txt; done
if grep -E 'training|tests|\.cpp' wheel.txt; then exit 1; fi

# Runs the demo, split and listen from the virtual environment $1.
try_out() {
  "$1/bin/unpan" demo -o "$1-demo"
  "$1/bin/unpan" split "$1-demo/mix.wav" -o "$1-stems"
  test -s "$1-stems/mix/vocals.wav"
  coproc server { exec "$1/bin/unpan" listen "$1-demo/mix.wav" --no-browser; }
  local address pid=$server_PID served=0
  read -r -t 60 address <&"${server[0]}"
  python - "$address" <<'PYTHON' || served=$?
import sys, urllib.request
direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
for name, wanted in (("", b"<html"), ("main.js", b"import")):
    assert wanted in direct.open(sys.argv[1] + name, timeout=60).read()
PYTHON
  kill "$pid"
  wait "$pid"
  return "$served"
}

# With the oldest dependencies that the package declares.
python -m venv wheel
wheel/bin/pip install -q dist/*.whl 'numpy==1.24.*' soundfile==0.13.0 soxr==0.5.0.post1 'click==8.1.*' \
  tinytag==2.3.0 'aiohttp==3.10.*'
try_out wheel

python -m venv cloned
cloned/bin/pip install -q "git+file://$repository" aiohttp
try_out cloned
