# The bundle that native.sh installed: lv2_validate, and then lv2apply and ffmpeg as hosts.
bundle="$WORK/shared-prefix/lib/lv2/unpan.lv2"
[ "$(nm -D --defined-only "$bundle/unpan.so" | awk '{print $3}')" = lv2_descriptor ]
UNPAN_BUNDLE=$bundle python -m pytest -q tests/test_plugins.py
python bench/plugins.py "$bundle/unpan.so" --seconds 0.5 >/dev/null  # only to see that it runs
