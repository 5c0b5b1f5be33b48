# SPDX-License-Identifier: GPL-3.0-or-later
"""Proof that a recording is tx's own work, which tx may replace.

Such a file begins with exact silence and then a preamble without noise, at tx's amplitude. Its
rate, lead-in and offset are unknown, so the preamble's envelope is fitted: that does not depend
on the offset, and leaves only the samples a symbol and the time of the first rise to search for.
"""
import os
import warnings
from typing import Any, Optional

import numpy as np
from gnuradio import blocks, gr

from .. import _native
from .._files.recordings import Recording, open_recording, sigmf
from .._files.text import read_json
from .flowgraphs import AMPLITUDE, LEAST_SPS, MODES, MOST_SPS, TURNED_SHARE, running, send

# In symbols from a burst's start: where the first pulse begins, and where the header's do.
FIRST_PULSE, PREAMBLE_END = 10, 138
MODEL_SPS = 64
RISE = 0.3 * AMPLITUDE  # The ringing before the first symbol stays below this.
PROBES = 128
TOLERANCE = 0.02 * AMPLITUDE  # RMS. Rounding to 8 bits makes a quarter of it.


def _model_envelope() -> Any:
    transmitter = _native.burst_transmitter(
        mode=MODES[0], samples_per_symbol=MODEL_SPS, amplitude=AMPLITUDE
    )
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(transmitter, sink)
    with running(graph) as ended:
        send(transmitter, [b"\0"], ended)
    return abs(np.array(sink.data()[: (PREAMBLE_END + 8) * MODEL_SPS]))


def _analytic(audio: Any) -> Any:
    """Without its negative frequencies. The zeros keep its end from wrapping onto its start."""
    size = 2 << len(audio).bit_length()
    return np.fft.ifft(2 * np.fft.rfft(audio.real, size), size)[: len(audio)]


def _envelope_after_silence(recording: Recording) -> Optional[Any]:
    """From the last silent sample, for as long as a preamble can be."""
    kept: list[Any] = []
    silence, length = None, 0
    for chunk in filter(len, recording.chunks()):
        if silence is None:
            silence = chunk[0]
            if not abs(silence) < 0.01:  # Unsigned samples cannot hold 0 itself.
                return None
        if not kept:
            loud = np.flatnonzero(chunk != silence)
            if not len(loud):
                continue
            chunk = np.append(silence, chunk[loud[0] :])
        kept.append(chunk)
        length += len(chunk)
        if length > PREAMBLE_END * MOST_SPS:
            break
    if not kept:
        return None
    samples = np.concatenate(kept)
    return abs(_analytic(samples) if recording.is_real else samples)


def _misfits(envelope: Any, model: Any, rise: int, sps: Any, delay: Any) -> Any:
    """The RMS error for each pair. `delay` is from the model's rise to ours, in samples."""
    model_rise = np.argmax(model > RISE) / MODEL_SPS
    sps, delay = np.asarray(sps)[..., None], np.asarray(delay)[..., None]
    symbols = np.linspace(FIRST_PULSE, PREAMBLE_END - 1, PROBES)
    samples = np.clip(np.rint(rise + (symbols - model_rise) * sps), 0, len(envelope) - 1)
    times = model_rise + (samples - rise + delay) / sps
    wanted = np.interp(times * MODEL_SPS, np.arange(len(model)), model)
    errors = np.sqrt(np.mean((envelope[samples.astype(int)] - wanted) ** 2, axis=-1))
    # Anything before the first pulse is not silence, so it is noise.
    starts_in_silence = (model_rise - FIRST_PULSE + 1) * sps[..., 0] + 2 >= rise
    return np.where(starts_in_silence, errors, np.inf)


def _least_misfit(envelope: Any, model: Any) -> float:
    rise = int(np.argmax(envelope > RISE))
    sps = np.exp(np.arange(np.log(LEAST_SPS), np.log(MOST_SPS) + 2e-3, 2e-3))[:, None]
    delay, spans = np.linspace(0, 1, 5)[None, :], np.array([2e-3, 0.25])
    grid = np.linspace(-1, 1, 21)
    for _ in range(4):
        sps, delay = np.broadcast_arrays(sps, delay)
        misfits = _misfits(envelope, model, rise, sps, delay)
        best = np.unravel_index(np.argmin(misfits), misfits.shape)
        reach = spans[1] * max(1, 0.3 * sps[best])
        sps, delay = sps[best] * (1 + spans[0] * grid[:, None]), delay[best] + reach * grid[None, :]
        spans /= 4
    return float(misfits[best])


def is_from_tx(planned: Recording) -> bool:
    """Whether what stands in the way of `planned` is proved to be tx's own."""
    try:
        if planned.header_path and os.path.exists(planned.header_path):
            if not sigmf.is_ours(read_json(planned.header_path)):
                return False
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            envelope = _envelope_after_silence(open_recording(planned.path))
    except (ValueError, OSError, RuntimeError):
        return False
    if envelope is None or not np.isfinite(envelope).all():
        return False
    model = _model_envelope()
    return any(_least_misfit(envelope / share, model) < TOLERANCE for share in (1, TURNED_SHARE))
