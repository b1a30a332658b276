"""What the page may ask. Each question is a small JSON object, and is answered on a thread."""

import asyncio
import json
from collections.abc import Callable
from concurrent.futures import Executor
from importlib.resources import files
from typing import Any

from aiohttp import web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from unpan._base.checks import check_choice, check_int
from unpan._base.errors import SettingsError, UnpanError
from unpan._base.reports import describe
from unpan._io.formats import OutputFormat
from unpan._listen.choice import MIXERS, Choice, as_object
from unpan._listen.saving import Saver
from unpan._listen.song import NotYetError, Song
from unpan._listen.wording import for_the_page

MOST_BYTES = 4096  # in a question
_PATIENCE = 5  # seconds for it to arrive
_LONGEST_PICTURE = 5  # seconds
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}

Question = dict[str, Any]
Answer = bytes | dict[str, Any]


class Answers:
    def __init__(self, song: Song, saver: Saver) -> None:
        self._song, self._saver = song, saver

    def state(self, question: Question) -> Answer:
        return self._song.describe() | {"saving": self._saver.describe()}

    def sound(self, question: Question) -> Answer:
        index = self._place("The chunk", question.get("chunk"), self._song.chunk)
        return self._song.sound(_choice(question), index).tobytes()

    def picture(self, question: Question) -> Answer:
        begin = self._place("The first sample", question.get("first"), 1)
        count = check_int("The count", question.get("count"), 1, _LONGEST_PICTURE * self._song.rate)
        return self._song.picture(begin, count)

    def prepare(self, question: Question) -> Answer:
        self._song.prepare(check_choice("The mixer", question.get("mixer"), MIXERS))
        return {}

    def command(self, question: Question) -> Answer:
        overwrite = question.get("overwrite") is True
        return self._saver.command(_choice(question), _output(question), overwrite=overwrite)

    def save(self, question: Question) -> Answer:
        stems = check_choice("What to save", question.get("what"), ("heard", "stems")) == "stems"
        overwrite = question.get("overwrite") is True
        self._saver.save(_choice(question), _output(question), stems=stems, overwrite=overwrite)
        return {}

    def _place(self, name: str, given: object, unit: int) -> int:
        # The page reads ahead, and the length that it was told may since have proved too long.
        longest = max(self._song.length, self._song.recording.expected_length)
        return check_int(name, given, 0, (longest + 10 * self._song.rate) // unit)


def routes(prefix: str, answers: Answers, threads: Executor) -> list[web.RouteDef]:
    """The page's files are read here, once, so that no request ever leads to a path."""
    table = []
    for file in files("unpan._listen").joinpath("page").iterdir():
        if kind := _TYPES.get(file.name.rpartition(".")[2]):
            name = "" if file.name == "index.html" else file.name
            table.append(web.get(prefix + name, _serving(file.read_bytes(), kind)))
    for name in ("state", "sound", "picture", "prepare", "command", "save"):
        table.append(web.post(prefix + name, _answering(getattr(answers, name), threads)))
    return table


def _serving(body: bytes, kind: str) -> Handler:
    async def handle(request: web.Request) -> web.Response:
        return web.Response(body=body, content_type=kind, charset="utf-8")

    return handle


def _answering(answer: Callable[[Question], Answer], threads: Executor) -> Handler:
    async def handle(request: web.Request) -> web.Response:
        try:
            question = await _question(request)
            result = await asyncio.get_running_loop().run_in_executor(threads, answer, question)
        except web.HTTPException:
            raise
        except Exception as error:
            return web.Response(status=_status(error), text=for_the_page(describe(error)))
        return web.Response(body=result) if isinstance(result, bytes) else web.json_response(result)

    return handle


async def _question(request: web.Request) -> Question:
    if (size := request.content_length or 0) > MOST_BYTES:
        raise web.HTTPRequestEntityTooLarge(MOST_BYTES, size)
    if "Content-Encoding" in request.headers:
        raise web.HTTPUnsupportedMediaType(text="A request may not be compressed.")
    try:
        body = await asyncio.wait_for(request.read(), _PATIENCE)
        question = json.loads(body, parse_int=_integer)
    except asyncio.TimeoutError:
        raise web.HTTPRequestTimeout from None
    except (ValueError, RecursionError, HttpProcessingError, web.RequestPayloadError):
        raise SettingsError("The request is not JSON.") from None
    return as_object("The request", question)


def _integer(digits: str) -> float:
    """One too long for any use becomes a float, so that no check overflows on it."""
    return int(digits) if len(digits) < 19 else float(digits)


def _status(error: Exception) -> int:
    if isinstance(error, NotYetError):
        return 409
    return 400 if isinstance(error, UnpanError) else 500


def _choice(question: Question) -> Choice:
    return Choice.from_json(question.get("choice"))


def _output(question: Question) -> OutputFormat:
    return OutputFormat(question.get("format", "wav"))
