# SPDX-License-Identifier: GPL-3.0-or-later
"""The extended codes of the stations, and the Es/N0 that each needs.

Run as: scripts/env python3 docs/studies/station_codes.py thresholds (for lib/station/rates.c)
    or: scripts/env python3 docs/studies/station_codes.py write FOLDER (as code files)
"""
import math
import sys
from collections.abc import Iterator
from pathlib import Path

from gnuradio import mkpolar
from gnuradio.mkpolar import _native
from gnuradio.mkpolar._code import rebuild
from gnuradio.mkpolar._link.flowgraphs import MODES
from gnuradio.mkpolar._simulation import MODULATIONS

QUARTERS = 1, 1, 2  # of the mode's length, in each part after the first
FRAME_SYMBOLS, MOST_CODEWORDS = 12288, 32
FRAME_LOSS = 0.1
SYNCHRONISATION_DB = 0.05


def chain(mode: str, length: int) -> list[mkpolar.Code]:
    """The codes that the parts of a frame of that many bytes make, from part 0 up to each."""
    codes = [rebuild(_native.mode_code(mode, length)[0])]
    for quarters in QUARTERS:
        codes.append(codes[-1].extended(codes[0].n // 4 * quarters))
    return codes


def every_chain() -> Iterator[tuple[str, list[mkpolar.Code]]]:
    for rate, mode in {mode.split("-")[1]: mode for mode in MODES}.items():
        lengths = {_native.mode_code(mode, length)[0]["n"]: length for length in range(141)}
        yield from ((rate, chain(mode, length)) for length in lengths.values())


def threshold(code: mkpolar.Code, modulation: str) -> float:
    bits = MODULATIONS[modulation]
    codewords = min(MOST_CODEWORDS, FRAME_SYMBOLS * max(2, bits) // code.n)
    wanted, gain = math.log(FRAME_LOSS / codewords), 10 * math.log10(bits * code.k / code.n)

    def log_loss(esn0: float) -> float:
        rates = mkpolar.simulate(
            code, esn0 - gain, modulation=modulation, list_size=32, errors=40, frames=20000
        )
        return math.log(max(rates.bler, 1e-5))

    esn0 = 10 * math.log10(2 ** (bits * code.k / code.n) - 1)
    before = log_loss(esn0)
    while (after := log_loss(esn0 + 0.2)) > wanted:
        esn0, before = esn0 + 0.2, after
    return esn0 + 0.2 * (before - wanted) / (before - after) + SYNCHRONISATION_DB


def main(task: str = "", folder: str = ".") -> None:
    if task == "thresholds":
        for mode in MODES:
            row = (f"{threshold(code, mode.split('-')[0]):.2f}F" for code in chain(mode, 65535))
            print("{" + ", ".join(row) + "},", flush=True)
    elif task == "write":
        Path(folder).mkdir(exist_ok=True)
        for rate, codes in every_chain():
            for part, code in enumerate(codes):
                code.save(Path(folder) / f"{rate.replace('/', '-')}-{codes[0].n}-{part}.json")
    else:
        sys.exit(__doc__)


if __name__ == "__main__":
    main(*sys.argv[1:])
