"""A file as FFmpeg opens it: its kind, its tags and its cover."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from unpan._base.extras import require
from unpan._io import boxes
from unpan._io.decoders import matroska
from unpan._io.decoders.base import UndecodableError
from unpan._io.decoders.extent import Extent
from unpan._io.tags import cover, fields, id3, itunes, tiny
from unpan._io.tags.fields import Tags

# FFmpeg also opens playlists and scripts, which lead to other files and to the network.
_CONTAINERS = (
    "aac,ac3,aiff,ape,asf,avi,caf,dsf,dts,eac3,flac,flv,matroska,mov,mp3,mpc,mpc8,mpeg,mpegts,"
    "mxf,ogg,shn,tak,truehd,tta,w64,wav,wv"
)
_ATTACHED_PICTURE = 0x400


@contextmanager
def opened(extent: Extent, size: int | None = None) -> Iterator[Any]:
    """`size` ends a bare stream before its tags.

    A part of a file is copied: within a `subfile`, FFmpeg loops for ever on a chunk of over 2 GiB.
    """
    av = require("av", "formats", "Decoding")
    protocol = "file" if size is None else f"subfile,,start,0,end,{size},,:file"
    options = {"protocol_whitelist": "file,subfile", "format_whitelist": _CONTAINERS}
    try:
        with (
            extent.as_path() as path,
            av.open(
                f"{protocol}:{path.absolute()}",
                container_options=options,
                metadata_errors="surrogateescape",
            ) as container,
        ):
            yield container
    except av.FFmpegError as error:
        raise UndecodableError from error


def packets_of(container: Any, *streams: Any) -> Iterator[Any]:
    # After the last packet, PyAV trips over any stream that began part-way, as in a broadcast.
    with suppress(IndexError):
        yield from container.demux(*streams)


def kind_of(container: Any) -> str:
    return str(container.format.name).partition(",")[0]


def is_cover(video: Any) -> bool:
    return bool(video.disposition.value & _ATTACHED_PICTURE)


def labels_of(holder: Any) -> dict[str, str]:
    """The metadata of a stream or a container, which FFmpeg passes on in any encoding."""
    items = holder.metadata.items()
    return {
        key.lower(): fields.decode(text.encode(errors="surrogateescape")) for key, text in items
    }


def tags_of(extent: Extent, container: Any, stream: Any, index: int) -> Tags:
    """FFmpeg's, under those that we read more fully."""
    labels = labels_of(stream)
    labels.pop("language", None)  # which is seldom more than the muxer's default
    found = fields.from_labels((labels | labels_of(container)).items())
    with extent.path.open("rb") as file:
        file.seek(extent.start)
        if (kind := kind_of(container)) == "matroska":
            # FFmpeg may have taken the album's title for the song's.
            found = matroska.read_tags(file, index + 1) or found
        elif kind == "mov":
            found |= itunes.read(boxes.read_movie(file)[1])
        elif kind == "asf":
            found |= tiny.read_asf(file)
        elif extent.is_whole_file:
            found |= id3.read_around(file)
    has_picture = any(map(is_cover, container.streams.video))
    return found | _cover(extent) if has_picture and fields.COVER not in found else found


def _cover(extent: Extent) -> Tags:
    with suppress(UndecodableError), opened(extent) as container:
        for stream in filter(is_cover, container.streams.video):
            return cover.as_tags(bytes(next(packets_of(container, stream), b"")))
    return {}
