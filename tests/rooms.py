"""Talkers in a simple room, with two microphones."""

import numpy as np

from signals import agreement

RATE = 16000
# For each talker from left to right: the right microphone's gain, and its delay in samples.
PHONE = [(0.95, 5), (1.05, -5), (1, 0)]
ONE_EACH = [(0.25, 60), (4, -60)]


def speech(seconds, seed, rate=RATE):
    """Syllables of a voice that glides in pitch, with breath, and gaps between them."""
    rng = np.random.default_rng(seed)
    signal, at = np.zeros(int(seconds * rate)), 0
    while at < len(signal):
        length = int(rng.uniform(0.12, 0.35) * rate)
        pitch = rng.uniform(90, 240) * np.linspace(1, rng.uniform(0.8, 1.25), length)
        pulses = np.diff(np.floor(np.cumsum(pitch) / rate), prepend=0)
        voice = np.fft.rfft(pulses + 0.03 * rng.normal(size=length))
        hertz = np.fft.rfftfreq(length, 1 / rate)
        formants = sum(1 / (1 + ((hertz - f) / 150) ** 2) for f in rng.uniform(300, 3500, 3))
        syllable = np.fft.irfft(voice * formants, length) * np.hanning(length) * rng.uniform(0.3, 1)
        signal[at : at + length] = syllable[: len(signal) - at]
        at += length + int(rng.exponential(0.25) * rate)
    return 0.05 * signal / signal.std()


def heard(signal, gain, delay, seed, rate=RATE):
    """(samples, 2): the direct sound, and 0.3 s of reverberation 8 dB below it."""
    rng, length, delay = np.random.default_rng(seed), int(0.3 * rate), round(delay * rate / RATE)
    response = rng.normal(size=(length, 2)) * 10 ** (-3 * np.arange(length) / length)[:, None]
    response[: length // 50] = 0
    response *= 0.4 * min(gain, 1 / gain) ** 0.5 / np.sqrt((response**2).sum(axis=0))
    response[max(-delay, 0), 0] += min(1 / gain, 1)
    response[max(delay, 0), 1] += min(gain, 1)
    size = 1 << (len(signal) + length).bit_length()
    spectrum = np.fft.rfft(signal, size)[:, None] * np.fft.rfft(response, size, axis=0)
    return np.fft.irfft(spectrum, size, axis=0)[: len(signal)].astype(np.float32)


def talkers(places, seconds=10, turns=None, rate=RATE):
    """(talkers, samples, 2). `turns` has each one's (start, end) pairs; by default all overlap."""
    images = []
    for j, place in enumerate(places):
        signal = speech(seconds, j, rate)
        if turns:
            time = np.arange(len(signal)) / rate
            signal *= sum((start <= time) & (time < end) for start, end in turns[j])
        images.append(heard(signal, *place, seed=100 + j, rate=rate))
    return np.stack(images)


def sdr(truth, stems):
    return np.mean([agreement(*pair) for pair in zip(truth, stems, strict=True)])
