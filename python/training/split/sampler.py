"""Notes played from a SoundFont."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from training.split.effects import LENGTH, RATE, Signal
from training.split.midi import Note
from unpan._base.errors import FileError
from unpan._base.extras import require

BEND_RATE = 100  # values a second in a pitch bend

_DRUM_BANK = 128
_BEND_RANGE = 12  # semitones


class Sampler:
    """A General MIDI SoundFont."""

    def __init__(self, path: Path) -> None:
        self.name = path.name
        engine = require("tinysoundfont", "synthesis", "Playing a SoundFont")._tinysoundfont
        try:
            self._font = engine.SoundFont(str(path))
        except RuntimeError as error:
            raise FileError(f"{path} is not a SoundFont: give a General MIDI .sf2 file.") from error
        self._font.set_output(engine.OutputMode.StereoInterleaved, RATE, 0)
        self._font.set_max_voices(48)

    def play(
        self,
        program: int,
        notes: Sequence[Note],
        tuning: float,
        bend: NDArray[np.float64] | None = None,
        *,
        drums: bool = False,
        length: int = LENGTH,
    ) -> Signal:
        """Mid and side. `tuning` and `bend` are in semitones."""
        font = self._font
        font.channel_set_preset_index(0, max(font.get_preset_index(_DRUM_BANK * drums, program), 0))
        font.channel_set_pitch_range(0, _BEND_RANGE)
        font.channel_set_pitch_wheel(0, 8192)
        font.channel_set_tuning(0, tuning)
        events = []
        for start, duration, key, velocity in notes:
            if start + duration > 0:
                events += [(max(start, 0), 2, key, velocity), (start + duration, 1, key, 0.0)]
        if bend is not None:
            events += [(n / BEND_RATE, 0, 0, value) for n, value in enumerate(bend.tolist())]
        audio, done = np.zeros((length, 2), np.float32), 0
        for time, action, key, value in sorted([*events, (length / RATE, 1, 0, 0.0)]):
            if (due := min(round(time * RATE), length)) > done:
                font.render(audio[done:due].data.cast("B"))
                done = due
            if action == 2:
                font.channel_note_on(0, key, min(max(value, 0.05), 1))
            elif action == 1:
                font.channel_note_off(0, key)
            else:
                font.channel_set_pitch_wheel(0, int(8192 * (1 + value / _BEND_RANGE)))
        # Even when told to stop, voices fade out: the next part must not inherit them.
        font.channel_sounds_off(0)
        font.render(np.zeros((RATE // 8, 2), np.float32).data.cast("B"))
        return np.stack([audio[:, 0] + audio[:, 1], audio[:, 0] - audio[:, 1]])
