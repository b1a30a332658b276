# A wheel, built from the sdist, installs outside the checkout and runs the demo.
python -m build --outdir "$WORK/dist" . >"$WORK/build.log" || { cat "$WORK/build.log"; exit 1; }
cd "$WORK"
python -m zipfile -l dist/*.whl >wheel.txt
for wanted in py.typed _core.pyi default.weights LICENSE; do grep -q "/$wanted " wheel.txt; done
if grep -E 'training|tests|\.cpp' wheel.txt; then exit 1; fi

# With the oldest dependencies that the package declares.
python -m venv wheel
wheel/bin/pip install -q dist/*.whl 'numpy==1.24.*' soundfile==0.12.1 'click==8.1.*' tinytag==2.3.0
wheel/bin/unpan demo -o demo
