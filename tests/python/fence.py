# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs programs where the only radios are the simulated ones of tests/radio.

Opening a UHD or SoapySDR device searches the network and USB. Behind the fence there is a network
namespace with no way out, USB is hidden, and SoapySDR loads only the modules that are named here.
"""
import functools
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from tools import TIMEOUT, checked, run

USRP = "type=soapy,driver=usrp"
HIDE_USB = (
    "for usb in /dev/bus/usb /sys/bus/usb; do [ ! -d $usb ] || mount -t tmpfs none $usb || exit; "
    'done; exec "$@"'
)
FENCE = "unshare", "--map-root-user", "--net", "--mount", "sh", "-c", HIDE_USB, "fence"
RADIOS = Path(os.environ.get("MKPOLAR_TEST_RADIOS", "unset"))
DRIVERS = Path(os.environ.get("MKPOLAR_TEST_DRIVERS", "unset"))
AIR_RECORD = "first", "count", "goes_on", "rate", "frequency", "bandwidth", "gain"


@functools.cache
def _obstacle():
    if not (DRIVERS / "unpacked").exists() or not (RADIOS / "modules").is_dir():
        return "the real drivers or the simulated radios are missing; scripts/test makes them"
    tried = subprocess.run([*FENCE, "true"], capture_output=True, text=True)
    return tried.returncode and f"no network namespace may be made here: {tried.stderr.strip()}"


def fenced_environment(scene="", base=None):
    """tests/radio/scene.h lists what a scene can hold."""
    if obstacle := _obstacle():
        pytest.skip(obstacle)
    (uhd_modules,) = DRIVERS.glob("usr/lib/*/uhd/modules")
    base = base or os.environ
    return {
        **base,
        "SIMULATED_RADIO": scene,
        "SOAPY_SDR_ROOT": str(DRIVERS / "usr"),
        "SOAPY_SDR_PLUGIN_PATH": str(RADIOS / "modules"),
        "UHD_MODULE_PATH": str(uhd_modules),
        "LD_LIBRARY_PATH": ":".join(filter(None, [f"{RADIOS}/lib", base.get("LD_LIBRARY_PATH")])),
    }


def start_fenced(*command, scene="", env=None, **settings):
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **settings}
    words = [*FENCE, *map(str, command)]
    return subprocess.Popen(words, env=fenced_environment(scene, env), **settings)


def finish(process, status=0):
    try:
        outputs = [text or "" for text in process.communicate(timeout=TIMEOUT)]
    finally:
        process.kill()
    return checked(subprocess.CompletedProcess(process.args, process.returncode, *outputs), status)


def run_fenced(*command, status=0, **settings):
    return finish(start_fenced(*command, **settings), status)


def start_on_radio(line, scene="", **settings):
    """USRP in the line stands for the simulated USRP's address."""
    return start_fenced("mkpolar", *line.replace("USRP", USRP).split(), scene=scene, **settings)


def on_radio(line, status=0, scene="", **settings):
    result = finish(start_on_radio(line, scene, **settings), status)
    assert "Traceback" not in result.stderr
    return result


def fenced(scene=""):
    """Runs the test in a process behind the fence. Its arguments are pickled."""

    def decorate(test):
        @functools.wraps(test)
        def run_behind_fence(**arguments):
            Path("arguments.pickle").write_bytes(pickle.dumps(arguments))
            run_fenced("python3", __file__, test.__module__, test.__name__, scene=scene)

        return run_behind_fence

    return decorate


def in_own_network(*command, **settings):
    """In a namespace that has no interface to anywhere, and goes when the command ends."""
    unshare = (
        "unshare",
        "--map-root-user",
        "--net",
        "--pid",
        "--fork",
        "--kill-child",
        "--mount-proc",
    )
    path = settings["env"]["PATH"] + ":/usr/sbin:/sbin"
    probe = "ip tuntap add mode tun probe && unshare --net true"
    tried = subprocess.run(
        [*unshare, "sh", "-c", probe], capture_output=True, text=True, env={"PATH": path}
    )
    if tried.returncode:
        pytest.skip(
            f"no network namespace with a TUN device may be made here: {tried.stderr.strip()}"
        )
    return run(*unshare, *command, env={**settings["env"], "PATH": path}).stdout


def set_scene(scene):
    """For a fenced test, before it opens a radio."""
    os.environ["SIMULATED_RADIO"] = scene


def hardware_settings():
    """The last value that the simulated hardware was given for each name."""
    return {
        name: float(value) for name, value in map(str.split, open("radio.log").read().splitlines())
    }


def air_records():
    """One for each piece that has left a radio."""
    record = np.dtype([(name, float) for name in AIR_RECORD])
    return np.fromfile("air.index", record) if os.path.exists("air.index") else np.zeros(0, record)


def clear_air():
    """The air is kept in files, and a receiver hears it from the start."""
    for name in "air.index", "air.cf32":
        Path(name).unlink(missing_ok=True)


if __name__ == "__main__":
    test = getattr(__import__(sys.argv[1]), sys.argv[2]).__wrapped__
    test(**pickle.loads(Path("arguments.pickle").read_bytes()))
