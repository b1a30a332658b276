"""The table of methods: for each, its options and its NumPy twin."""

import os
from dataclasses import dataclass, replace
from typing import ClassVar, Literal

import numpy as np

from unpan import _core
from unpan._base.arrays import Complexes
from unpan._base.checks import check_choice, check_option, default_of
from unpan._weights.file import WeightsFile
from unpan.reference import adress, duet, learned, pairwise, redress, sigmoid
from unpan.reference.steering import MixingModel


@dataclass(frozen=True)
class Method:
    """A method's fields are its options, which the core's table describes."""

    name: ClassVar[str]
    _remembers: ClassVar[bool] = False  # other frames bear on each
    _reads_a_file: ClassVar[bool] = False  # which may change while the fields stay the same

    def __post_init__(self) -> None:
        vars(self).update({name: check_option(name, value) for name, value in vars(self).items()})

    @property
    def _traits(self) -> _core.Method:
        return _core.find_method(self.name)

    def _configure(self, options: _core.Options) -> None:
        options.values = {
            name: _core.find_option(name).choices.index(value) if isinstance(value, str) else value
            for name, value in vars(self).items()
        }

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        """(2, frames, bins) -> mono (sources, frames, bins) or (sources, 2, frames, bins)."""
        raise NotImplementedError

    def _file_digests(self) -> dict[str, str]:
        """What stands for the contents of each file that it reads."""
        return {}

    def _moving_reference(self, spectra: Complexes, course: list[MixingModel]) -> Complexes:
        """With the sources' positions in each frame -> (sources, 2, frames, bins)."""
        if self._remembers:
            return self._reference(spectra, replace(course[0], course=tuple(course)))
        frames = []
        for t, mixing in enumerate(course[: spectra.shape[1]]):
            stems = self._reference(spectra[:, t, None], mixing)
            frames.append(stems if stems.ndim == 4 else mixing.pan(stems))
        return np.concatenate(frames, axis=2)


@dataclass(frozen=True)
class Adress(Method):
    """ADRess (Barry et al. 2005): a binary mask on each bin's null in the frequency-azimuth plane.

    Args:
        steps: the number of gain steps in each half of the plane.
        subspace: the azimuth subspace width, in columns of the plane. A source takes the bins whose
            null is within half of this from its own.

    >>> import unpan
    >>> unpan.Adress(subspace=40)
    Adress(steps=100, subspace=40)
    """

    name = "adress"

    steps: int = default_of("steps")
    subspace: int = default_of("subspace")

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return adress.adress(spectra, mixing, self.steps, self.subspace)


@dataclass(frozen=True)
class DAdress(Adress):
    """D-ADRess (Bagchi and de Fréin 2022): `Adress` run for each source with its delay cancelled.

    Args:
        steps, subspace: as for `Adress`.

    >>> import unpan
    >>> unpan.DAdress(subspace=40)
    DAdress(steps=100, subspace=40)
    """

    name = "d-adress"


@dataclass(frozen=True)
class Redress(Method):
    """Redress (de Fréin 2020): a soft mask from a non-negative fit to the frequency-azimuth plane.

    Args:
        steps: the number of gain steps in each half of the plane.
        iterations: the number of multiplicative updates.
        solver: "iterative" runs the updates in every bin. "table" interpolates their results from
            a lookup table, which is many times faster and agrees to 50 dB. The NumPy backend always
            iterates.

    >>> import unpan
    >>> unpan.Redress(solver="iterative")
    Redress(steps=100, iterations=100, solver='iterative')
    """

    name = "redress"

    steps: int = default_of("steps")
    iterations: int = default_of("iterations")
    solver: Literal["table", "iterative"] = default_of("solver")

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return redress.redress(spectra, mixing, self.steps, self.iterations, "median")


@dataclass(frozen=True)
class DRedressCancel(Redress):
    """D-Redress (Bagchi and de Fréin 2022): `Redress` with one inter-channel delay cancelled.

    Args:
        steps, iterations, solver: as for `Redress`.
        cancel: "median" cancels the median of the delays, as the paper does. "own" solves once for
            each source, with that source's delay cancelled.

    >>> import unpan
    >>> unpan.DRedressCancel(cancel="own").cancel
    'own'
    """

    name = "d-redress-cancel"

    cancel: Literal["median", "own"] = default_of("cancel")

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return redress.redress(spectra, mixing, self.steps, self.iterations, self.cancel)


@dataclass(frozen=True)
class DRedressComplex(Redress):
    """D-Redress (Bagchi and de Fréin 2022): `Redress` with separate trajectories at each frequency.

    Args:
        steps, iterations, solver: as for `Redress`. If any source has a delay, the lookup table
            does not apply, and the method always iterates.

    >>> import unpan
    >>> unpan.DRedressComplex(iterations=50).iterations
    50
    """

    name = "d-redress-complex"

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return redress.redress_complex(spectra, mixing, self.steps, self.iterations)


@dataclass(frozen=True)
class Sigmoid(Method):
    """The sigmoid mask (Marinelli and Kirchhoff): keeps a range of pans, with soft edges.

    Args:
        span: the width of the range in pan units. R in the paper is half of this.
        slope: the steepness of its edges (β in the paper).

    >>> import unpan
    >>> unpan.Sigmoid(span=0.4)
    Sigmoid(span=0.4, slope=30.0)
    """

    name = "sigmoid"

    span: float = default_of("span")
    slope: float = default_of("slope")

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return sigmoid.sigmoid(spectra, mixing, self.span, self.slope)


@dataclass(frozen=True)
class Duet(Method):
    """DUET (Yilmaz and Rickard 2004): gives each bin to the source nearest in pan and delay.

    >>> import unpan
    >>> unpan.Duet().name
    'duet'
    """

    name = "duet"

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return duet.duet(spectra, mixing)


@dataclass(frozen=True)
class Pairwise(Method):
    """The fast default method. It unmixes each pair of sources exactly, and favours the likeliest.

    >>> import unpan
    >>> unpan.Pairwise().name
    'pairwise'
    """

    name = "pairwise"
    _remembers = True

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return pairwise.pairwise(spectra, mixing)


@dataclass(frozen=True)
class Learned(Method):
    """The method with the best quality: a small neural network that drives a Wiener filter.

    Args:
        weights: a weights file from the training command, or None for the built-in model.

    >>> import unpan
    >>> unpan.Learned()
    Learned(weights=None)
    """

    name = "learned"
    _remembers = True
    _reads_a_file = True

    weights: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        if self.weights is not None:
            self._file()
            # Absolute, so that it holds in a worker process and in sources.json.
            vars(self).update(weights=os.path.abspath(self.weights))  # noqa: PTH100

    def _configure(self, options: _core.Options) -> None:
        if self.weights is not None:
            options.set_weights(self._file().data)

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return learned.learned(spectra, mixing, self._file().arrays)

    def _file_digests(self) -> dict[str, str]:
        return {} if self.weights is None else {"weights": self._file().digest}

    def _file(self) -> WeightsFile:
        return WeightsFile.read("learned", self.weights)


METHODS: dict[str, type[Method]] = {
    method.name: method
    for method in (
        Pairwise,
        Learned,
        Adress,
        Redress,
        Sigmoid,
        DAdress,
        DRedressCancel,
        DRedressComplex,
        Duet,
    )
}


def as_method(method: str | Method) -> Method:
    if isinstance(method, Method):
        return method
    return METHODS[check_choice("method", method, METHODS)]()
