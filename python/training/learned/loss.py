"""What training minimises: the logarithm of each stem's error, as SDR has it."""

import numpy as np
import torch
from torch import Tensor

from training.learned.mixtures import Batch
from training.learned.takes import sine_window
from unpan.reference.learned_cues import own_basis
from unpan.reference.smoothing import smooth, smooth_wide
from unpan.reference.steering import power

# Bins are weighted by the mixture's spectrum to this power. Unweighted, the few loudest bins of a
# patch would be all that it teaches.
_WHITENING = -0.33
_EARLY_STAGE_WEIGHT = 0.3
_HEADROOM = 1.05  # stems may hold this much of the energy of the mixture, or of the true stems


def loss(
    stages: list[tuple[Tensor, Tensor]], batch: Batch, restraint: float = 1
) -> tuple[Tensor, float]:
    """The loss over all stages, and the last one's error in dB below the weighted mixture.

    `restraint` weighs the energy that the stems hold beyond the mixture's.
    """
    images = batch.images[..., -stages[0][0].shape[-2] :, :]
    mix = power(images.sum(axis=0)).sum(axis=0)
    spectrum = smooth_wide(smooth(mix.mean(axis=1, keepdims=True)))
    weight = (spectrum + 1e-4 * mix.mean(axis=(1, 2), keepdims=True) + 1e-20) ** _WHITENING
    weight /= np.sqrt((mix * weight**2).sum(axis=(1, 2), keepdims=True)) + 1e-10
    # Past this there is nothing more to gain; but two sources can be separated exactly.
    floor = 1e-6 if len(images) == 2 else 1e-4
    truth = torch.from_numpy(np.stack(own_basis(images, batch.steering)))
    truth *= torch.from_numpy(weight)
    found = [torch.stack(stems) * torch.from_numpy(weight) for stems in stages]
    *early, last = (torch.log(_heard(stems - truth).sum(0) + floor).mean() for stems in found)
    # Stems that cancel each other are worse to the ear than their error says.
    allowed = _HEADROOM * _energy(truth).clip(min=1)
    excess = torch.log((_energy(found[-1]) / allowed).clip(min=1)).mean()
    total = last + _EARLY_STAGE_WEIGHT * sum(early) + restraint * excess
    return total, -10 / float(np.log(10)) * last.item()


def _energy(stems: Tensor) -> Tensor:
    """Of all the stems of each patch."""
    return torch.view_as_real(stems).square().sum((-1, -2, -3)).sum((0, 1))


def _heard(error: Tensor) -> Tensor:
    """The energy left after overlap-add, which cancels part of an error in the spectra.

    A patch that starts on an even bin is the STFT of a narrow complex signal, so a short inverse
    transform will do.
    """
    bins = error.shape[-1]
    frames = torch.fft.ifft(error, norm="ortho") * torch.from_numpy(sine_window(bins))
    signal = frames[..., 1:, : bins // 2] + frames[..., :-1, bins // 2 :]
    return 2 * torch.view_as_real(signal).square().sum((-1, -2, -3))
