"""The stated limits. The core enforces the same ones in ``cpp/src/limits.hpp``."""

MIN_RATE = 8_000
MAX_RATE = 192_000
MAX_SOURCES = 16
MIN_FFT_SIZE = 16
MAX_FFT_SIZE = 65_536
MAX_STEPS = 10_000
MAX_ITERATIONS = 10_000
MAX_THREADS = 256
MAX_OVERLAP = 256
MAX_GAIN_DB = 120
SPAN_RANGE = (0.01, 2.0)
SLOPE_RANGE = (0.01, 1e6)
EXPONENT_RANGE = (0.01, 100.0)
# A bin's power must fit float32 at the largest frame.
MAX_SAMPLE = 1e12
MAX_BIN = MAX_SAMPLE * MAX_FFT_SIZE
# Sources closer than this in both pan and delay are at one position.
MIN_DISTANCE = 1e-3
# A delay is a phase turn only while it is small against the frame.
FRAME_PER_DELAY = 8
# Resynthesis holds every frame in memory: the most samples, times the frames that cover each.
MAX_RESYNTHESIS_POINTS = 2**26
