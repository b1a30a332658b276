"""The network in PyTorch. `unpan.reference.learned` is its twin."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor, nn

from training.learned.mixtures import Batch
from unpan._weights.learned import CONTROLS, CUES, Layer, Stage, encode
from unpan.reference.learned import CONTROL_GAINS, FIRST_WIDTH
from unpan.reference.learned_cues import Cues, own_basis
from unpan.reference.learned_wiener import wiener
from unpan.reference.pairwise import pairwise_stems


class _Layer(nn.Module):
    def __init__(self, layer: Layer, channels: int) -> None:
        super().__init__()
        taps, dilation = (layer.frames, layer.bins), (1, layer.dilation)
        padding = (layer.frames // 2, layer.bins // 2 * layer.dilation)
        self.convolution = nn.Conv2d(channels, channels, taps, 1, padding, dilation)
        self.shared = nn.Linear(channels, channels, bias=False) if layer.shared else None

    def forward(self, hidden: Tensor) -> Tensor:
        """(sources, patches, frames, bins, channels): channels last is fastest on a processor."""
        change: Tensor = self.convolution(hidden.flatten(0, 1).permute(0, 3, 1, 2))
        change = change.permute(0, 2, 3, 1).reshape(hidden.shape)
        if self.shared is None:
            return hidden + change.relu()
        return hidden + torch.relu_(change + self.shared(hidden.sum(0) / len(hidden)))


class _Stage(nn.Module):
    def __init__(self, stage: Stage, inherited: int) -> None:
        super().__init__()
        self.entry = nn.Linear(CUES + inherited, stage.channels)
        self.layers = nn.Sequential(*(_Layer(layer, stage.channels) for layer in stage.layers))
        self.head = nn.Linear(stage.channels, CONTROLS)
        with torch.no_grad():  # start close to the estimate that it is given
            self.head.weight *= 0.1
            self.head.bias.zero_()

    def forward(self, cues: Tensor, inherited: Tensor | None) -> tuple[Tensor, Tensor]:
        """Its last hidden values, and its corrections as (controls, sources, ...)."""
        hidden = torch.addmm(self.entry.bias, cues.flatten(1).T, self.entry.weight[:, :CUES].T)
        if inherited is not None:
            hidden.addmm_(inherited.flatten(0, -2), self.entry.weight[:, CUES:].T)
        hidden = self.layers(hidden.relu_().view(*cues.shape[1:], -1))
        change = torch.addmm(self.head.bias[:, None], self.head.weight, hidden.flatten(0, -2).T)
        return hidden, change.view(-1, *cues.shape[1:])


class Model(nn.Module):
    """Stages in a row, each told what the Wiener filter made of the one before."""

    def __init__(self, stages: Sequence[Stage]) -> None:
        super().__init__()
        self.stages = stages
        inherited = [0, *(stage.channels for stage in stages[:-1])]
        self.networks = nn.ModuleList(map(_Stage, stages, inherited))
        self.to(memory_format=torch.channels_last)  # type: ignore[call-overload]

    def forward(self, batch: Batch, depth: int, lead: int = 0) -> list[tuple[Tensor, Tensor]]:
        """The stems, along and across their directions, after each of the first `depth` stages.

        The first `lead` frames only fill the cues' memories, and get no stems.
        """
        mix, kept = batch.images.sum(axis=0), np.s_[..., lead:, :]
        U, N = own_basis(mix[None], batch.steering)
        cues = Cues(U, N, batch.steering, batch.hertz)
        estimates = own_basis(pairwise_stems(mix, batch.steering), batch.steering)[0]
        level, width = torch.tensor(cues.first_levels(estimates)[kept]), torch.tensor(FIRST_WIDTH)
        basis = torch.tensor(U[kept]), torch.tensor(N[kept])
        hidden, stems = None, []
        for network in list(self.networks)[:depth]:
            hidden, change = network(torch.from_numpy(cues.with_estimates(estimates)[kept]), hidden)
            level = level + float(CONTROL_GAINS[0]) * change[0]
            width = width + float(CONTROL_GAINS[1]) * change[1]
            stems.append(wiener(level.softmax(0), width.sigmoid(), *basis))
            estimates[kept] = stems[-1][0].detach().numpy()
        return stems

    def export(self) -> bytes:
        """The weights file."""
        arrays = [p.permute(0, 2, 3, 1) if p.ndim == 4 else p for p in self.parameters()]
        return encode(self.stages, [array.detach().numpy() for array in arrays])
