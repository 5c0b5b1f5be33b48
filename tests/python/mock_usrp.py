# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a script with files in place of USRPs: python3 mock_usrp.py SCRIPT [ARGUMENT...].

The sink writes air.cf32 and the source reads it. Every call is checked against the signatures of
the real gr-uhd classes, which are never instantiated, and logged to usrp.log.
"""
import numbers
import os
import re
import runpy
import sys
import time

import numpy as np
import pmt
from gnuradio import gr, uhd

PLAIN_TYPES = {"str": str, "float": numbers.Real, "int": numbers.Integral, "bool": bool}


def log(*words):
    with open("usrp.log", "a") as file:
        print(*words, file=file)


def fail(message):
    print("mock USRP:", message, file=sys.stderr, flush=True)
    os._exit(70)


def fits(value, type_name):
    if type_name in PLAIN_TYPES:
        return isinstance(value, PLAIN_TYPES[type_name])
    if type_name.endswith("device_addr_t") and isinstance(value, str):  # converts implicitly
        return True
    return type_name.split(".")[-1] in [kind.__name__ for kind in type(value).__mro__]


def check_call(function, arguments, keywords):
    """Against any of the overloads that pybind11 lists in the docstring."""
    for signature in re.findall(r"\(self: [^,)]*(.*)\) ->", function.__doc__):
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


def bound(function):
    """gr-uhd wraps some methods in Python, and keeps the bound one in the wrapper's closure."""
    inner = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
    return bound(inner[0]) if inner else function


class Device(gr.sync_block):
    def __init__(self, real, arguments, keywords, inputs, outputs):
        self.real, self.values = real, {}
        self.given = check_call(real.__init__, arguments, keywords)
        if self.given["stream_args"].cpu_format != "fc32":
            fail("the format is not fc32")
        if "missing" in self.given["device_addr"]:
            raise RuntimeError(
                "LookupError: KeyError: No devices found for ----->\nDevice Address:\n"
            )
        super().__init__("mock_usrp", inputs, outputs)

    def __getattr__(self, name):
        if not name.startswith(("set_", "get_")) or name.startswith("get_tags"):
            return super().__getattr__(name)

        def call(*arguments, **keywords):
            check_call(bound(getattr(self.real, name)), arguments, keywords)
            if name.startswith("get_"):
                return self.values[name[4:]]
            value = getattr(arguments[0], "target_freq", arguments[0])
            log(type(self).__name__, name, value)
            self.values[name[4:]] = min(value, 6e9) if name == "set_center_freq" else value

        return call


class Sink(Device):
    def __init__(self, *arguments, **keywords):
        super().__init__(uhd.uhd_python.usrp_sink, arguments, keywords, [np.complex64], None)
        self.burst_end = 0
        self.air = open("air.cf32", "ab", buffering=0)

    def work(self, inputs, _):
        """Every sample must lie in a burst, which a length tag on its first sample declares."""
        key = pmt.intern(self.given["tsb_tag_name"])
        for tag in sorted(
            self.get_tags_in_window(0, 0, len(inputs[0]), key), key=lambda t: t.offset
        ):
            if tag.offset != self.burst_end or not pmt.is_integer(tag.value):
                fail(f"a burst starts at {tag.offset}, and the last ended at {self.burst_end}")
            self.burst_end += pmt.to_long(tag.value)
            log("burst ends at", self.burst_end)
        if self.nitems_read(0) + len(inputs[0]) > self.burst_end:
            fail("tag gap")
        if np.abs(inputs[0]).max() > 1:
            fail("clipping")
        self.air.write(inputs[0].tobytes())
        return len(inputs[0])


class Source(Device):
    def __init__(self, *arguments, **keywords):
        super().__init__(uhd.uhd_python.usrp_source, arguments, keywords, None, [np.complex64])
        self.air = open("air.cf32", "a+b", buffering=0)
        self.air.seek(0)

    def work(self, _, outputs):
        """Like a radio, it never ends."""
        waiting = (os.path.getsize("air.cf32") - self.air.tell()) // 8
        samples = np.frombuffer(self.air.read(8 * min(waiting, len(outputs[0]))), np.complex64)
        if not waiting:
            time.sleep(0.01)
        outputs[0][: len(samples)] = 0.01 * samples + 0.002
        return len(samples)


if __name__ == "__main__":
    uhd.usrp_sink, uhd.usrp_source = Sink, Source
    sys.argv = sys.argv[1:]
    runpy.run_path(sys.argv[0], run_name="__main__")
