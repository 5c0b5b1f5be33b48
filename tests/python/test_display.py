# SPDX-License-Identifier: GPL-3.0-or-later
"""Progress and legends say what a reader needs."""
import os
import re
import subprocess
import termios

from gnuradio.mkpolar import Code, _plots, simulate

from tools import cli


def test_progress_reads_as_errors_and_frames():
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    command = "mkpolar sim -n 12 -k 6 --ebn0 2 --seconds 200".split()
    with subprocess.Popen(command, stderr=terminal) as child, open(screen, "rb", 0) as output:
        os.close(terminal)
        shown = b""
        while not re.search(rb"\d+ errors in \d+ frames", shown):
            shown += output.read(999)
        child.kill()
    assert not re.search(rb"\d/1", shown)


def test_codes_that_words_do_not_tell_apart_get_their_fingerprints():
    line = "sim --kernels 2,2,3 -k 4 --ebn0 1 --frames 99 --info-set "
    for name, inputs in ("a", "3,6,10,11"), ("b", "8,9,10,11"):
        cli(f"{line}{inputs} -o {name}.csv")
    output = cli("plot a.csv b.csv -o p.png").stdout
    for inputs in [3, 6, 10, 11], [8, 9, 10, 11]:
        assert Code(12, 4, [2, 2, 3], info_set=inputs).fingerprint in output


def test_a_legend_lies_outside_the_axes_and_inside_the_figure():
    points = [simulate(Code(12, 6), ebn0, frames=999) for ebn0 in (0, 2)]
    for count, words in (1, 1), (12, 2), (5, 40):
        figure = _plots.new_figure()
        axes = figure.subplots()
        curves = [_plots.Curve(f"curve {index} " * words, points) for index in range(count)]
        _plots.draw_curves(axes, curves, [(12, 6)])
        figure.draw_without_rendering()
        legend = axes.get_legend().get_window_extent()
        assert not legend.overlaps(axes.get_window_extent())
        assert all(figure.bbox.contains(*corner) for corner in legend.corners())
