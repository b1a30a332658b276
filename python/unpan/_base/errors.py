"""Everything that unpan raises or warns of."""

from unpan._base.text import visible


class UnpanError(Exception):
    """The root of every error that unpan raises."""

    def __str__(self) -> str:
        return visible(super().__str__())  # it may quote a name, and end up on a terminal


class AudioError(UnpanError, ValueError):
    """Samples or spectra cannot be used: their shape, their type or their values."""


class SettingsError(UnpanError, ValueError):
    """An argument is out of range, or does not go with another."""


class UnknownStemError(SettingsError, KeyError):
    """A result has no stem of that name."""

    __str__ = Exception.__str__  # KeyError's would put the sentence in quotes


class FileError(UnpanError, OSError):
    """A file cannot be read or written."""


class MissingExtraError(UnpanError, ImportError):
    """An optional package or program is needed and is not installed."""


class StreamBusyError(UnpanError, RuntimeError):
    """Two threads used one stream at the same time."""


class UnpanWarning(UserWarning):
    """The work goes on, but the result may disappoint."""
