"""The network's view of a frame, which the version of the weights file fixes.

Whatever the sample rate, a frame lasts as long as 4096 samples at 44.1 kHz and its spectrum is read
on that grid. The bins are pooled into cells, and eight neighbouring cells make a band.
"""

import numpy as np

GRID_RATE = 44100
GRID_FRAME = 4096
GRID_BINS = GRID_FRAME // 2

# (cells, bins in each): single bins up to 2.8 kHz, where most of the energy is.
CELL_RUNS = ((256, 1), (64, 2), (32, 4), (16, 16), (16, 80))
CELL_WIDTHS = np.concatenate([np.full(cells, width) for cells, width in CELL_RUNS])
CELLS = len(CELL_WIDTHS)
FINE_CELLS = CELL_RUNS[0][0]
BAND_CELLS = 8
BANDS = CELLS // BAND_CELLS

LEVEL_FRAMES = 24  # levels are relative to the mean of so many frames, the newest among them
FLOOR = 1e-6  # of the level: anything quieter is silence
MIN_LEVEL = 1e-24
CONTRAST_REACH = 4  # cells on either side

TAPS = 3
NORM_FLOOR = 1e-4  # added to the mean square of a band's channels
CELL_CHANNELS = 16  # in the hidden layer that each cell has to itself

CUES = 12  # of a cell in one channel
KIND_CUES = 2  # of a cell and a kind, for the second stage
BAND_CUES = 3  # of a band and a kind, likewise
CONTROLS = 3  # of a kind's filter in one cell

V1_CUES = 10
V1_FILTER_TERMS = 4  # mid from mid, side from side, mid from side, side from mid
