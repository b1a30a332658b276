"""Any stretch of a renderer's outputs, with the samples that rendering all the file gives."""

import numpy as np

from unpan._base.arrays import Floats
from unpan._listen.cache import Cache, Signal
from unpan._separation.nested import NestedRenderer
from unpan._separation.renderer import BlockRenderer, Renderer


def outputs_of(renderer: Renderer, mix: Signal, cache: Cache, least: int) -> Signal:
    """As (outputs, samples, channels), rendered in slabs of a multiple of `least` samples."""
    if isinstance(renderer, NestedRenderer):
        return _nested(renderer, mix, cache, least)
    if not isinstance(renderer, BlockRenderer):
        raise TypeError(f"{type(renderer).__name__} cannot render a stretch on its own.")
    # With a slab as long as its context, no more than half of the work is done twice.
    size = _round_up(renderer.before + renderer.after, least)
    return cache.around(lambda begin, end: _stretch(renderer, mix, begin, end), size)


def _stretch(renderer: BlockRenderer, mix: Signal, begin: int, end: int) -> Floats:
    on_grid = begin - begin % renderer.hop
    start = max(on_grid - renderer.before, 0)
    audio = mix(start, _round_up(end, renderer.hop) + renderer.after)
    first, last = on_grid - start, min(end - start, len(audio))
    if last <= first:
        return np.zeros((len(renderer.plan.outputs), 0, audio.shape[1]), np.float32)
    stems = renderer.from_sample(start).stretch(audio, first, last)
    outputs = renderer.plan.with_rest(audio[first:last], stems)
    return np.stack([output[begin - on_grid :] for output in outputs])


def _nested(renderer: NestedRenderer, mix: Signal, cache: Cache, least: int) -> Signal:
    outer = outputs_of(renderer.outer, mix, cache, least)

    def branch(index: int, inner: Renderer | None) -> Signal:
        if inner is None:
            return lambda begin, end: outer(begin, end)[index, None]
        return outputs_of(inner, lambda begin, end: outer(begin, end)[index], cache, least)

    branches = [branch(index, inner) for index, inner in enumerate(renderer.inner)]
    return lambda begin, end: np.concatenate([one(begin, end) for one in branches])


def _round_up(number: int, step: int) -> int:
    return -(-number // step) * step
