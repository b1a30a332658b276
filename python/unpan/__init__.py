"""Audio source separation: by instrument with `split`, or by pan position with `separate`.

Audio is an array of shape (samples, 2). A pan runs from −1 (left) to +1 (right), and delays are
in samples. Start with `read`, `split`, `separate` and `locate`.
"""

from importlib import import_module as _import_module

# Names load on first use, so that `unpan --help` does not wait for NumPy.
# __init__.pyi lists them again for type checkers.
_HOMES = {
    "_analysis.located": "LocatedSource",
    "_api.adjust": "adjust",
    "_api.extract": "extract",
    "_api.audio_files": "read write",
    "_api.files": "separate_file separate_files split_file split_files",
    "_api.locate": "locate",
    "_api.remix": "remix remix_file remix_files",
    "_api.results": "Separation Stems",
    "_api.scene": "Scene",
    "_api.separate": "separate",
    "_api.spectra": "istft separate_spectra stft",
    "_api.split": "split",
    "_api.stream": "Stream",
    "_base.errors": (
        "AudioError FileError MissingExtraError SettingsError StreamBusyError "
        "UnknownStemError UnpanError UnpanWarning"
    ),
    "_base.mixing": "mix",
    "_base.source": "Source",
    "_core": "__version__ simd",
    "_evaluation.evaluate": "evaluate",
    "_evaluation.result": "Evaluation",
    "_jobs.result": "TrackResult",
    "_separation.masking": "BinaryMask DivergenceMask WienerMask",
    "_separation.methods": (
        "Adress DAdress DRedressCancel DRedressComplex Duet Learned Pairwise Redress Sigmoid"
    ),
    "_separation.resynthesis.options": "GriffinLim Sinusoidal",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}
_SUBMODULES = ("kernels", "masks", "nmf", "plot")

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
