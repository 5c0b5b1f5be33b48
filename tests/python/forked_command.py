# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs mkpolar in a process that has its imports already, which take longer than most commands."""
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

CONTEXT = multiprocessing.get_context("forkserver")
CONTEXT.set_forkserver_preload(["gnuradio.mkpolar._cli", "tqdm"])
STREAMS = "1", "2"


def _main(words, folder):
    from gnuradio.mkpolar._cli import main

    for stream in STREAMS:
        os.dup2(os.open(Path(folder, stream), os.O_WRONLY | os.O_CREAT), int(stream))
    sys.exit(main(words))


def run_forked(words, timeout):
    with tempfile.TemporaryDirectory() as folder:
        child = CONTEXT.Process(target=_main, args=(words, folder))
        child.start()
        child.join(timeout)
        if child.is_alive():
            child.kill()
            raise subprocess.TimeoutExpired(words, timeout)
        outputs = (Path(folder, stream).read_text() for stream in STREAMS)
        return subprocess.CompletedProcess(words, child.exitcode, *outputs)
