"""Take a stereo recording apart by where each sound sits between the speakers.

Audio is (samples, 2), pan runs from −1 (left) to +1 (right), and delays are in samples.
Start with `read`, `separate` and `locate`.
"""

from importlib import import_module as _import_module

# Names load on first use, so that `unpan --help` does not wait for NumPy.
# __init__.pyi lists them again for type checkers.
_HOMES = {
    "_base.errors": (
        "AudioError FileError MissingExtraError SettingsError StreamBusyError UnpanError "
        "UnpanWarning"
    ),
    "_base.mixing": "mix",
    "_base.source": "Source",
    "_core": "__version__ simd",
    "_evaluation.evaluate": "evaluate",
    "_evaluation.result": "Evaluation",
    "_jobs.library": "separate_files",
    "_io.reading": "read",
    "_jobs.result": "TrackResult",
    "_jobs.track": "separate_file",
    "_analysis.locate": "locate",
    "_analysis.located": "LocatedSource",
    "_separation.resynthesis.options": "GriffinLim Sinusoidal",
    "_separation.masking": "BinaryMask DivergenceMask WienerMask",
    "_separation.methods": (
        "Adress DAdress DRedressCancel DRedressComplex Duet Learned Pairwise Redress Sigmoid"
    ),
    "_separation.position": "adjust extract",
    "_separation.result": "Separation",
    "_separation.separate": "separate",
    "_separation.spectra": "istft separate_spectra stft",
    "_separation.stream": "Stream",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
_SUBMODULES = ("kernels", "masks", "plot")

__all__ = sorted({*_HOME_OF, *_SUBMODULES} - {"__version__"})


def __getattr__(name: str) -> object:
    if name in _SUBMODULES:
        return _import_module(f"unpan.{name}")
    if name not in _HOME_OF:
        raise AttributeError(f"module 'unpan' has no attribute {name!r}")
    globals()[name] = getattr(_import_module(f"unpan.{_HOME_OF[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
