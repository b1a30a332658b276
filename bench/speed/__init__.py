"""Speed and memory, as ratios within one run: python -m bench.speed [SECTION ...]."""

import os

# Every figure is for one thread unless it says otherwise. This must precede NumPy's import.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
