"""The names that options take, as types, so that a type checker catches a misspelt one.

The tables that act on them stand where they are used, and a test holds the two together.
"""

from typing import Literal

Backend = Literal["native", "numpy"]
MethodName = Literal[
    "pairwise",
    "learned",
    "adress",
    "redress",
    "sigmoid",
    "duet",
    "d-adress",
    "d-redress-cancel",
    "d-redress-complex",
]
ExtractMethodName = Literal["pairwise", "learned", "duet", "sigmoid"]
DivergenceName = Literal["kl", "is"]
MaskName = Literal["binary", "wiener", DivergenceName]
ResynthesisName = Literal["mixture", "griffin-lim", "sinusoidal"]
WindowName = Literal["sine", "hann", "hamming"]
FormatName = Literal["wav", "aiff", "flac", "mp3", "ogg", "opus", "m4a"]
StemFormatName = Literal[FormatName, "stem.mp4"]
Bits = Literal[16, 24, "16", "24", "float"]
