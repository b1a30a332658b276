#!/usr/bin/env bash
# The Python tests on CPython for Windows, under Wine. It passes its arguments to pytest.
# It needs micromamba, the packages of system.sh, and CMake, Ninja and pybind11 from pip.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
export WINEPREFIX="$work/wine" WINEDEBUG=-all
export WINEDLLOVERRIDES='ucrtbase=n,b;winedbg.exe=d'  # NumPy needs more of the C library than Wine has
trap 'wineserver -k || true; wineserver -w; rm -rf "$work"' EXIT

version=$(python -c 'import sysconfig; print(sysconfig.get_python_version())')
windows="$work/python" site="$work/python/Lib/site-packages"
micromamba create -q -y -p "$windows" --platform win-64 -c conda-forge "python=$version"
rm -r "$windows/lib"  # it would hide Lib
python -m pip install -q --target "$site" --platform win_amd64 --only-binary :all: \
  numpy soundfile soxr click colorama tinytag pytest hypothesis av aiohttp matplotlib python-stretch mutagen

cmake -S . -B "$work/build" -G Ninja -DUNPAN_PYTHON=ON -DUNPAN_WERROR=ON \
  -DCMAKE_TOOLCHAIN_FILE=cpp/cmake/mingw-w64.cmake -DPython_EXECUTABLE="$(command -v python)" \
  -DPython_INCLUDE_DIR="$windows/include" -DPython_LIBRARY="$windows/libs/python${version/./}.lib" \
  -Dpybind11_DIR="$(python -m pybind11 --cmakedir)" -DPYBIND11_USE_CROSSCOMPILING=ON \
  -DPYTHON_MODULE_EXTENSION=.pyd -DPYTHON_IS_DEBUG=OFF -DPYTHON_MODULE_DEBUG_POSTFIX= >/dev/null
cmake --build "$work/build" -- --quiet
cp -r python/unpan "$site"
cmake --install "$work/build" --prefix "$site" >/dev/null

mkdir "$WINEPREFIX"
wineserver -p
wine winecfg -v win10 2>/dev/null
# Through pipes, since Wine's Python cannot start on every kind of stream.
: | wine "$windows/python.exe" -m pytest -q -p no:cacheprovider "$@" 2>&1 | cat
