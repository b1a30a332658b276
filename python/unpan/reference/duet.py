"""DUET's demixing (Yilmaz and Rickard 2004), for known positions."""

import numpy as np

from unpan._base.arrays import Complexes
from unpan.reference.steering import MixingModel


def duet(spectra: Complexes, mixing: MixingModel) -> Complexes:
    """(2, frames, bins) -> (sources, frames, bins).

    The nearest direction is the one along which the mixture is largest, and that component is the
    maximum-likelihood estimate of its source.
    """
    components = mixing.along(spectra)
    nearest = abs(components).argmax(axis=0)
    return np.where(np.arange(len(components))[:, None, None] == nearest, components, 0)
