"""A video's picture, copied packet for packet beside new sound."""

from contextlib import ExitStack
from typing import Any

from unpan._base.errors import SettingsError
from unpan._io.decoders.base import UndecodableError
from unpan._io.decoders.container import is_cover, opened, packets_of
from unpan._io.decoders.extent import Extent
from unpan._io.writers.base import Video


class Picture:
    """With any subtitles that the new container can hold. `stack` closes the input."""

    def __init__(self, video: Video, target: Any, stack: ExitStack) -> None:
        try:
            source = stack.enter_context(opened(Extent(video.path)))
            pictures = [one for one in source.streams.video if not is_cover(one)]
        except UndecodableError:
            pictures = []
        if not pictures:
            raise SettingsError(
                f"{video.path} has no picture to copy: for sound alone, write to a .m4a file."
            )
        for stream in pictures:
            if not _fits(stream, target):
                codec = stream.codec_context.name if stream.codec_context else "unknown"
                raise SettingsError(
                    f"The {codec} picture of {video.path} cannot be copied into "
                    f"{target.format.name.upper()}: write to a file of the input's type, or .mkv."
                )
        streams = pictures + [one for one in source.streams.subtitles if _fits(one, target)]
        self._copies = {one.index: target.add_stream_from_template(one, True) for one in streams}
        for stream in streams:
            self._copies[stream.index].metadata.update(stream.metadata)
            # FFmpeg would call it hev1, which Apple's players refuse.
            if stream.codec_context.name == "hevc" and target.format.name in ("mp4", "mov"):
                is_hev1 = stream.codec_context.codec_tag == "hev1"
                self._copies[stream.index].codec_context.codec_tag = "hev1" if is_hev1 else "hvc1"
        self._packets, self._target = packets_of(source, *streams), target
        self._start_time, self._reached = video.start_time, 0.0

    def copy_until(self, seconds: float) -> None:
        """In step with the sound, so that the muxer holds little of either."""
        while self._reached <= seconds and (packet := next(self._packets, None)) is not None:
            if not packet.size:
                continue
            shift = round(self._start_time / packet.time_base)
            if packet.pts is not None:
                packet.pts -= shift
            if packet.dts is not None:
                packet.dts -= shift
                self._reached = float(packet.dts * packet.time_base)
            packet.stream = self._copies[packet.stream.index]
            self._target.mux(packet)


def _fits(stream: Any, target: Any) -> bool:
    codec = stream.codec_context
    return codec is not None and codec.name in target.supported_codecs
