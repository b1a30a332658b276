"""The stated limits: the core's, from ``cpp/src/limits.hpp``, and those that only Python has."""

from unpan._core import (  # noqa: F401
    EXPONENT_RANGE,
    FRAME_PER_DELAY,
    MAX_BIN,
    MAX_FFT_SIZE,
    MAX_GAIN_DB,
    MAX_ITERATIONS,
    MAX_KINDS,
    MAX_OVERLAP,
    MAX_PATH,
    MAX_PATH_SECONDS,
    MAX_PLANE,
    MAX_RATE,
    MAX_SAMPLE,
    MAX_SOURCES,
    MAX_STEPS,
    MAX_TALKERS,
    MAX_WAYPOINTS,
    MAX_WEIGHTS_BYTES,
    MIN_FFT_SIZE,
    MIN_RATE,
    NEIGHBOUR_SPAN,
    ROOM_OVERLAP,
)

MAX_THREADS = 256
# Resynthesis holds every frame in memory: the most samples, times the frames that cover each.
MAX_RESYNTHESIS_POINTS = 2**26
