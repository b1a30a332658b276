"""The table of methods: for each, its options, its native settings and its NumPy twin."""

import os
from dataclasses import dataclass
from typing import ClassVar

from unpan import _core
from unpan._base import limits
from unpan._base.arrays import Complexes
from unpan._base.checks import check_choice, check_float, check_int
from unpan._base.defaults import SIGMOID_SLOPE, SIGMOID_SPAN
from unpan._learned.weights import read_weights
from unpan.reference import adress, duet, learned, pairwise, redress, sigmoid
from unpan.reference.steering import MixingModel


@dataclass(frozen=True)
class Method:
    """What every method says of itself."""

    name: ClassVar[str]
    _takes_delays: ClassVar[bool] = False
    _for_delays: ClassVar[str] = "'pairwise'"  # what to use if it does not
    _sums_to_mix: ClassVar[bool] = False
    _needs_neighbours: ClassVar[bool] = False  # a lone source gets imagined neighbours

    def _configure(self, options: _core.Options) -> None:
        """Hand this method's options to the core."""

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        """(2, frames, bins) -> mono (sources, frames, bins) or (sources, 2, frames, bins)."""
        raise NotImplementedError

    def _keep(self, **checked: object) -> None:
        for option, value in checked.items():
            object.__setattr__(self, option, value)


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
    _for_delays = "'d-adress' or 'pairwise'"

    steps: int = 100
    subspace: int = 20

    def __post_init__(self) -> None:
        self._keep(
            steps=check_int("steps", self.steps, 1, limits.MAX_STEPS),
            subspace=check_int("subspace", self.subspace, 0, 4 * limits.MAX_STEPS),
        )

    def _configure(self, options: _core.Options) -> None:
        options.steps, options.subspace = self.steps, self.subspace

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return adress.adress(spectra, mixing, self.steps, self.subspace)


@dataclass(frozen=True)
class DAdress(Adress):
    """D-ADRess (Bagchi and de Fréin 2022): `Adress` for each source, with its delay cancelled.

    >>> DAdress(subspace=40)
    DAdress(steps=100, subspace=40)
    """

    name = "d-adress"
    _takes_delays = True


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
    _for_delays = "'d-redress-cancel', 'd-redress-complex' or 'pairwise'"

    steps: int = 100
    iterations: int = 100
    solver: str = "table"

    def __post_init__(self) -> None:
        self._keep(
            steps=check_int("steps", self.steps, 1, limits.MAX_STEPS),
            iterations=check_int("iterations", self.iterations, 1, limits.MAX_ITERATIONS),
            solver=check_choice("solver", self.solver, ("table", "iterative")),
        )

    def _configure(self, options: _core.Options) -> None:
        options.steps, options.iterations = self.steps, self.iterations
        options.table = self.solver == "table"

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return redress.redress(spectra, mixing, self.steps, self.iterations, cancel_own=False)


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
    _takes_delays = True

    cancel: str = "median"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("cancel", self.cancel, ("median", "own"))

    def _configure(self, options: _core.Options) -> None:
        super()._configure(options)
        options.cancel_own = self.cancel == "own"

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return redress.redress(spectra, mixing, self.steps, self.iterations, self.cancel == "own")


@dataclass(frozen=True)
class DRedressComplex(Redress):
    """D-Redress (Bagchi and de Fréin 2022): `Redress` with trajectories for each frequency.

    No table can serve those, so it iterates whenever a source is delayed.

    >>> DRedressComplex(iterations=50).iterations
    50
    """

    name = "d-redress-complex"
    _takes_delays = True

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

    span: float = SIGMOID_SPAN
    slope: float = SIGMOID_SLOPE

    def __post_init__(self) -> None:
        self._keep(
            span=check_float("span", self.span, *limits.SPAN_RANGE),
            slope=check_float("slope", self.slope, *limits.SLOPE_RANGE),
        )

    def _configure(self, options: _core.Options) -> None:
        options.span, options.slope = self.span, self.slope

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return sigmoid.sigmoid(spectra, mixing, self.span, self.slope)


@dataclass(frozen=True)
class Duet(Method):
    """DUET (Yilmaz and Rickard 2004): a bin goes to the source whose direction is nearest.

    >>> Duet().name
    'duet'
    """

    name = "duet"
    _takes_delays = _needs_neighbours = True

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return duet.duet(spectra, mixing)


@dataclass(frozen=True)
class Pairwise(Method):
    """The fast default: every pair of sources is solved exactly, and the likeliest pairs prevail.

    >>> Pairwise().name
    'pairwise'
    """

    name = "pairwise"
    _takes_delays = _sums_to_mix = _needs_neighbours = True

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
    _takes_delays = _sums_to_mix = _needs_neighbours = True

    weights: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        if self.weights is not None:
            read_weights(self.weights)
            # Absolute, so that it holds in a worker process and in sources.json.
            self._keep(weights=os.path.abspath(self.weights))  # noqa: PTH100

    def _configure(self, options: _core.Options) -> None:
        if self.weights is not None:
            options.set_weights(read_weights(self.weights))

    def _reference(self, spectra: Complexes, mixing: MixingModel) -> Complexes:
        return learned.learned(spectra, mixing.steering, read_weights(self.weights), mixing.bin_hz)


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
