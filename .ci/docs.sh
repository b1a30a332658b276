# The committed references are current, the manual's examples run, and the site builds with no warning.
python -m pytest -q tests/test_manual.py
python -m bench.speed limits >/dev/null  # only to see that it runs
python docs/build.py "$WORK/site"
