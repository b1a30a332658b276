"""SOAP (Vyas et al. 2024): Adam, in the eigenbasis of each weight matrix's gradients.

On a network this small it costs next to nothing, and it needs far fewer steps than Adam.
"""

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

_MOMENTUM = 0.95
_MEMORY = 0.99
_REFRESH = 20  # steps between new eigenbases


class Soap:
    """Updates `parameters` from their gradients. `state` is all that a checkpoint needs."""

    def __init__(self, parameters: Iterable[Tensor]) -> None:
        self._parameters = list(parameters)
        self.state = [_start(parameter) for parameter in self._parameters]

    @torch.no_grad()
    def step(self, number: int, rate: float) -> None:
        """Take step `number`, counted from 1, and clear the gradients."""
        rate *= (1 - _MEMORY**number) ** 0.5 / (1 - _MOMENTUM**number)
        for parameter, state in zip(self._parameters, self.state, strict=True):
            if parameter.grad is not None:
                direction = _direction(parameter.grad.reshape(len(parameter), -1), state, number)
                parameter.sub_(direction.view(parameter.shape), alpha=rate)
                parameter.grad = None


def _start(parameter: Tensor) -> dict[str, Any]:
    shape = len(parameter), parameter[0].numel()
    return {
        "mean": torch.zeros(shape),
        "square": torch.zeros(shape),
        "covariances": [torch.zeros(size, size) for size in shape],
        "bases": [torch.eye(size) for size in shape],
    }


def _direction(gradient: Tensor, state: dict[str, Any], number: int) -> Tensor:
    left, right = state["bases"]
    mean = left.T @ state["mean"].lerp_(gradient, 1 - _MOMENTUM) @ right
    square = state["square"].lerp_((left.T @ gradient @ right).square_(), 1 - _MEMORY)
    direction: Tensor = left @ (mean / (square.sqrt() + 1e-9)) @ right.T
    for axis, matrix in enumerate((gradient, gradient.T)):
        covariance = state["covariances"][axis].addmm_(matrix, matrix.T, beta=_MEMORY)
        if number % _REFRESH == 2:  # one round of power iteration, strongest direction first
            product = covariance @ state["bases"][axis]
            order = (state["bases"][axis] * product).sum(0).argsort(descending=True)
            state["square"] = state["square"].index_select(axis, order)
            state["bases"][axis] = torch.linalg.qr(product[:, order]).Q
    return direction
