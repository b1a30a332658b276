"""Everything that unpan raises or warns of."""

from unpan._base.text import visible


class UnpanError(Exception):
    """The base class of every error that unpan raises."""

    def __str__(self) -> str:
        return visible(super().__str__())  # it may quote a name, and end up on a terminal


class AudioError(UnpanError, ValueError):
    """An array of samples or spectra has an unusable shape, type or value."""


class SettingsError(UnpanError, ValueError):
    """An argument is out of range, or conflicts with another."""


class UnknownStemError(SettingsError, KeyError):
    """A result was indexed with a name that is not one of its stems."""

    __str__ = Exception.__str__  # KeyError's would put the sentence in quotes


class FileError(UnpanError, OSError):
    """A file cannot be read or written."""


class MissingExtraError(UnpanError, ImportError):
    """An optional package or program is not installed. The message says how to install it."""


class StreamBusyError(UnpanError, RuntimeError):
    """Two threads used one stream at the same time."""


class UnpanWarning(UserWarning):
    """The work continues, but the result may be worse than you expect. The message says why."""
