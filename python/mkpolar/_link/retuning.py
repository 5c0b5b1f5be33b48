# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording whose radio was retuned, as if it had stayed on one centre."""
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._files.recordings import Recording


def _stretches(recording: Recording) -> Iterator[tuple[Any, int, float]]:
    """Chunks that are cut at each retuning, with their first sample and their centre."""
    changes = iter(recording.tunings)
    place, centre = next(changes)
    following = next(changes, None)
    for chunk in recording.chunks():
        while following and following[0] < place + len(chunk):
            before, chunk = np.split(chunk, [following[0] - place])
            yield before, place, centre
            (place, centre), following = following, next(changes, None)
        yield chunk, place, centre
        place += len(chunk)


def on_one_centre(recording: Recording, centre: float, signal: float, rate: float) -> Iterator[Any]:
    """A stretch that lacks the signal's frequency is silenced, or another would alias onto it."""
    for chunk, first, own_centre in _stretches(recording):
        if abs(signal - own_centre) > rate / 2:
            yield np.zeros_like(chunk)
        elif own_centre == centre:
            yield chunk
        else:
            cycles = (own_centre - centre) / rate * np.arange(first, first + len(chunk))
            yield chunk * np.exp(2j * np.pi * (cycles - np.rint(cycles)).astype(np.float32))
