"""A position that was asked for, but lies just beside the source that was meant."""

from collections.abc import Iterable, Iterator

from unpan import _core
from unpan._analysis.channels import channel_warning
from unpan._analysis.scene import Scene
from unpan._base.arrays import Floats
from unpan._base.pan import pan_label
from unpan._base.reports import Warn

_CLOSE = 0.4  # in pan: as far as 6 dB between the channels moves the centre
_STRONG = 0.15  # of the energy
_NEARLY_EMPTY = 0.03


def watch_position(
    blocks: Iterable[Floats],
    rate: int,
    scene: Scene,
    reach: float,
    warn: Warn,
    *,
    polarity_known: bool,
) -> Iterator[Floats]:
    """Pass the blocks on, and then name a strong source near the scene's one, if that is empty."""
    (asked,) = scene.sources
    locator = _core.Locator(rate, 0)
    for block in blocks:
        locator.add(block)
        yield block
    histograms, delayed = locator.histograms(), bool(scene.alignment or asked.delay or asked.path)
    if message := channel_warning(histograms.channels, any_polarity=delayed or polarity_known):
        warn(message)
    if message or delayed:
        return
    found = [(abs(one.pan - asked.pan), one.share, one.pan) for one in histograms.decide(0).sources]
    there = sum(share for distance, share, _ in found if distance <= reach)
    near = [(share, pan) for distance, share, pan in found if reach < distance <= _CLOSE]
    if there < _NEARLY_EMPTY and near and max(near)[0] >= _STRONG:
        share, label = max(near)[0], pan_label(max(near)[1])
        warn(
            f"Little sits at {pan_label(asked.pan)}, but a source with {share:.0%} of the energy "
            f"sits at {label}: if that is the one you mean, ask for {label}."
        )
