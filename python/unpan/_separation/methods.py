"""The table of methods: for each, its options and its NumPy twin."""

import os
from dataclasses import dataclass
from typing import ClassVar

from unpan import _core
from unpan._base.arrays import Complexes
from unpan._base.checks import check_choice, check_option, default_of
from unpan._learned.weights import read_weights
from unpan.reference import adress, duet, learned, pairwise, redress, sigmoid
from unpan.reference.steering import MixingModel


@dataclass(frozen=True)
class Method:
    """A method's fields are its options, which the core's table describes."""

    name: ClassVar[str]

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


@dataclass(frozen=True)
class Adress(Method):
    """ADRess (Barry et al. 2005): a bin goes to the sources near its null.

    Args:
        steps: gains in each half of the frequency-azimuth plane.
        subspace: a source takes the columns within half of this from its own.

    >>> Adress(subspace=40)
    Adress(steps=100, subspace=40)
    """

    name = "adress"

    steps: int = default_of("steps")
    subspace: int = default_of("subspace")

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return adress.adress(spectra, mixing, self.steps, self.subspace)


@dataclass(frozen=True)
class DAdress(Adress):
    """D-ADRess (Bagchi and de Fréin 2022): `Adress` for each source, with its delay cancelled.

    >>> DAdress(subspace=40)
    DAdress(steps=100, subspace=40)
    """

    name = "d-adress"


@dataclass(frozen=True)
class Redress(Method):
    """Redress (de Fréin 2020): a bin is shared by fitting the sources' trajectories to its plane.

    Args:
        steps: gains in each half of the frequency-azimuth plane.
        iterations: multiplicative updates.
        solver: "iterative" runs them in every bin; "table" interpolates their results, to within
            50 dB, and is many times faster. The NumPy backend always iterates.

    >>> Redress(solver="iterative")
    Redress(steps=100, iterations=100, solver='iterative')
    """

    name = "redress"

    steps: int = default_of("steps")
    iterations: int = default_of("iterations")
    solver: str = default_of("solver")

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return redress.redress(spectra, mixing, self.steps, self.iterations, "median")


@dataclass(frozen=True)
class DRedressCancel(Redress):
    """D-Redress (Bagchi and de Fréin 2022): `Redress` with one delay cancelled.

    Args:
        cancel: "median" cancels the median delay, as the paper does; "own" solves once for each
            source, with its own delay cancelled.

    >>> DRedressCancel(cancel="own").cancel
    'own'
    """

    name = "d-redress-cancel"

    cancel: str = default_of("cancel")

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return redress.redress(spectra, mixing, self.steps, self.iterations, self.cancel)


@dataclass(frozen=True)
class DRedressComplex(Redress):
    """D-Redress (Bagchi and de Fréin 2022): `Redress` with trajectories for each frequency.

    No table can serve those, so it iterates whenever a source is delayed.

    >>> DRedressComplex(iterations=50).iterations
    50
    """

    name = "d-redress-complex"

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return redress.redress_complex(spectra, mixing, self.steps, self.iterations)


@dataclass(frozen=True)
class Sigmoid(Method):
    """The sigmoid mask (Marinelli and Kirchhoff): a soft window on each bin's pan.

    Args:
        span: the window's width in units of pan; the paper's R is half of it.
        slope: the steepness of its edges, the paper's β.

    >>> Sigmoid(span=0.4)
    Sigmoid(span=0.4, slope=30.0)
    """

    name = "sigmoid"

    span: float = default_of("span")
    slope: float = default_of("slope")

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return sigmoid.sigmoid(spectra, mixing, self.span, self.slope)


@dataclass(frozen=True)
class Duet(Method):
    """DUET (Yilmaz and Rickard 2004): a bin goes to the source whose direction is nearest.

    >>> Duet().name
    'duet'
    """

    name = "duet"

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return duet.duet(spectra, mixing)


@dataclass(frozen=True)
class Pairwise(Method):
    """The fast default: every pair of sources is solved exactly, and the likeliest pairs prevail.

    >>> Pairwise().name
    'pairwise'
    """

    name = "pairwise"

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return pairwise.pairwise(spectra, mixing)


@dataclass(frozen=True)
class Learned(Method):
    """The best quality: a small network reads spatial cues and drives a Wiener filter.

    Args:
        weights: a file that the training command wrote, or None for the built-in model.

    >>> Learned()
    Learned(weights=None)
    """

    name = "learned"

    weights: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        if self.weights is not None:
            read_weights(self.weights)
            # Absolute, so that it holds in a worker process and in sources.json.
            vars(self).update(weights=os.path.abspath(self.weights))  # noqa: PTH100

    def _configure(self, options: _core.Options) -> None:
        if self.weights is not None:
            options.set_weights(read_weights(self.weights))

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return learned.learned(spectra, mixing, read_weights(self.weights))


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
