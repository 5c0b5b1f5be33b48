# SPDX-License-Identifier: GPL-3.0-or-later
import os
import signal
from pathlib import Path

import numpy as np
import pytest

# A shell starts its background jobs with Ctrl-C ignored, and the commands under test would inherit
# that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def random():
    return np.random.default_rng(20261220)


@pytest.fixture
def data(random):
    """What the file "in" holds."""
    Path("in").write_bytes(random.bytes(20000))
    return Path("in").read_bytes()


@pytest.fixture(scope="session")
def environment(tmp_path_factory):
    """A home of its own keeps GRC's cache of blocks fresh."""
    return {
        **os.environ,
        "HOME": str(tmp_path_factory.mktemp("home")),
        "QT_QPA_PLATFORM": "offscreen",
    }


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
