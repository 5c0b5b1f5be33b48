# SPDX-License-Identifier: GPL-3.0-or-later
"""What the mock radios share: the air, the log, and checking calls against the real classes.

A sink appends to air.cf32, and notes in air.json the rate and the frequency that it radiates on.
"""
import json
import numbers
import os
import re
import sys
import time
from pathlib import Path

import numpy as np
from gnuradio import gr

PLAIN_TYPES = {"str": str, "float": numbers.Real, "int": numbers.Integral, "bool": bool}
PLAIN_TYPES["List[str]"] = list


def log(*words):
    with open("radio.log", "a") as file:
        print(*words, file=file)


def fail(message):
    print("mock radio:", message, file=sys.stderr, flush=True)
    os._exit(70)


def fits(value, type_name):
    if type_name in PLAIN_TYPES:
        return isinstance(value, PLAIN_TYPES[type_name])
    if type_name.endswith("device_addr_t") and isinstance(value, str):  # converts implicitly
        return True
    return type_name.split(".")[-1] in [kind.__name__ for kind in type(value).__mro__]


def bound(function):
    """gr-uhd wraps some methods in Python, and keeps the bound one in the wrapper's closure."""
    inner = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
    return bound(inner[0]) if inner else function


def check_call(function, arguments, keywords):
    """Against any of the overloads that pybind11 lists in the docstring."""
    for signature in re.findall(r"\(self: [^,)]*(.*)\) ->", bound(function).__doc__):
        parameters = re.findall(r", (\w+): ([^\s,]+)( = )?", signature)
        given = {**dict(zip((name for name, _, _ in parameters), arguments)), **keywords}
        if (
            len(given) == len(arguments) + len(keywords)
            and set(given) <= {p[0] for p in parameters}
            and all(
                fits(given[name], kind) if name in given else default
                for name, kind, default in parameters
            )
        ):
            return given
    fail(f"{arguments} {keywords} do not fit {function.__doc__}")


class Block(gr.sync_block):
    """Hands calls on to a model, once the real class, which is never made, would take them."""

    def __init__(self, real, model, sending):
        self.real, self.model = real, model
        ports = [np.complex64], None
        super().__init__("mock_radio", *ports[:: 1 if sending else -1])

    def __getattr__(self, name):
        if not hasattr(self.model, name):
            return super().__getattr__(name)

        def call(*arguments, **keywords):
            check_call(getattr(self.real, name), arguments, keywords)
            return getattr(self.model, name)(*arguments, **keywords)

        return call


def radiate(samples, rate, frequency):
    if max(np.abs(samples.real).max(initial=0), np.abs(samples.imag).max(initial=0)) > 1:
        fail("clipping")
    if not os.path.exists("air.cf32"):
        Path("air.json").write_text(json.dumps({"rate": rate, "frequency": frequency}))
    with open("air.cf32", "ab") as file:
        file.write(samples.astype(np.complex64).tobytes())


class Source(Block):
    """Like a radio, it never ends."""

    def __init__(self, real, model):
        super().__init__(real, model, False)
        self.taken, self.waiting = 0, np.zeros(0)

    def listen(self):
        size = os.path.getsize("air.cf32") // 8 if os.path.exists("air.cf32") else 0
        if size <= self.taken:
            return np.zeros(0)
        air, rate = json.loads(Path("air.json").read_text()), self.model.rate
        samples = np.fromfile("air.cf32", np.complex64, size - self.taken, offset=8 * self.taken)
        shift = air["frequency"] - self.model.frequency
        times = np.arange(self.taken, size) / air["rate"]
        samples, self.taken = samples * np.exp(2j * np.pi * shift * times), size
        if abs(shift) > max(rate, air["rate"]) / 2:
            return 0 * samples
        if rate == air["rate"]:
            return samples
        spectrum = np.fft.fft(samples, 8000 * (len(samples) // 8000 + 2))
        heard = np.zeros(round(len(spectrum) * rate / air["rate"]), complex)
        half = min(len(heard), len(spectrum)) // 2
        heard[:half], heard[-half:] = spectrum[:half], spectrum[-half:]
        return np.fft.ifft(heard) * rate / air["rate"]

    def work(self, _, outputs):
        if not len(self.waiting):
            self.waiting = self.listen()
        samples, self.waiting = np.split(self.waiting, [len(outputs[0])])
        if not len(samples):
            time.sleep(0.01)
        outputs[0][: len(samples)] = 0.01 * samples + 0.002
        return len(samples)
