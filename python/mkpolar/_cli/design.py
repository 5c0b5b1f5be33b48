# SPDX-License-Identifier: GPL-3.0-or-later
"""Design a code, show it, and write it to a file.

With --kernels and no -k, it describes only the kernels.
"""
import argparse
import textwrap
from functools import reduce
from typing import Any

import numpy as np

from .. import _plots
from .._code import Code, own_lists
from .._code_text import constraints_text, kernel_text
from .._decoder import Decoder
from .._files.text import check_writable
from .._kernels import describe_kernel
from . import common, rating

EXAMPLES = """
mkpolar design -n 144 -k 72 --design precoded --design-list-size 8 --exact-length --show-sets
mkpolar design -n 144 -k 72 --design hybrid --psi 3 --design-ebn0 6 -o code.json
mkpolar design --kernels 2,2,3 -k 4 --design distance --tanner graph.png --plot means.png
mkpolar design --kernels 3,2,2,2,2 -k 24 --to-aff3ct n48.cde n48.pc
mkpolar design --kernels 100/110/101,5
mkpolar design -n 256 -k 128 --design-channel bec --design-probability 0.3
mkpolar design --code tuned:64,32 --weight-spectrum --alist checks.alist
mkpolar design --code tuned:192,96 --extend 96 -o longer.json"""

SHORT_SET = 64
LONGEST_LIST = 128
OUTPUTS = ("output", "alist", "generator_alist", "plot", "tanner", "to_aff3ct")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="FILE", help="write a code file (JSON)")
    parser.add_argument(
        "--ebn0",
        type=common.DECIBELS,
        metavar="DB",
        help="the Eb/N0 at which to give the error rates; by default, SC's is given at the "
        "design Eb/N0, and the list's where it is near 1e-3",
    )
    parser.add_argument(
        "--list-size", type=int, metavar="L", help="for the error rate; default: the design's, or 8"
    )
    parser.add_argument(
        "--show-sets", action="store_true", help="print long information sets and constraints too"
    )
    parser.add_argument("--plot", metavar="IMAGE", help="draw reliabilities and chosen positions")
    parser.add_argument("--tanner", metavar="IMAGE", help="draw the Tanner graph, up to length 64")
    parser.add_argument(
        "--from-aff3ct",
        nargs="+",
        metavar=("CDE", "ORDER"),
        help="take kernels, and a reliability order if named, from AFF3CT's files",
    )
    parser.add_argument(
        "--to-aff3ct",
        nargs=2,
        metavar=("CDE", "ORDER"),
        help="write AFF3CT's kernel and reliability-order files",
    )
    parser.add_argument(
        "--weight-spectrum",
        nargs="?",
        const=3,
        type=common.number(1, 1e6, whole=True),
        metavar="TERMS",
        help="count the codewords of the lowest TERMS weights; default: 3",
    )
    parser.add_argument(
        "--effort",
        type=common.number(0.001, 1e6),
        metavar="E",
        help="how long --weight-spectrum may search; default: 1, which is about two seconds",
    )
    parser.add_argument(
        "--alist", metavar="FILE", help="write the parity-check matrix in alist format"
    )
    parser.add_argument(
        "--generator-alist", metavar="FILE", help="write the generator matrix in alist format"
    )
    common.add_extension_argument(parser, "extend the code by so many bits, in one step or several")
    common.add_code_arguments(parser)


def _code(arguments: argparse.Namespace) -> Code:
    if not arguments.from_aff3ct:
        return common.code_from(arguments)
    common.refuse_beside("--from-aff3ct", arguments, ("n", "kernels", "code", "info_set"))
    cde, *order = arguments.from_aff3ct
    if arguments.k is None or len(order) > 1:
        raise ValueError("--from-aff3ct takes a .cde file, perhaps an order file, and needs -k")
    return Code.load_aff3ct(
        cde, arguments.k, *order, **common.given(arguments, common.CODE_SETTINGS)
    )


def _sets(code: Code, long_too: bool) -> dict[str, str]:
    def lines(texts: list[str]) -> str:
        return ("\n" + 18 * " ").join(line for text in texts for line in textwrap.wrap(text, 80))

    rows, constraints = code.info_set, code.constraints
    advice = "; --show-sets prints them"
    facts = {"information set": f"{len(rows)} inputs{advice}"}
    if long_too or len(rows) <= SHORT_SET:
        facts["information set"] = lines([" ".join(map(str, rows))])
    for name in own_lists(code):
        positions, title = getattr(code, name), name.removesuffix("_positions") + " order"
        is_shown = long_too or len(positions) <= SHORT_SET
        facts[title] = lines([" ".join(map(str, positions))]) if is_shown else f"its own{advice}"
    if constraints:
        facts["constraints"] = constraints_text(code) + advice
    if constraints and (long_too or sum(map(len, constraints.values())) <= SHORT_SET):
        facts["constraints"] = lines(
            [f"{row} = {' + '.join(map(str, sources))}" for row, sources in constraints.items()]
        )
    return facts


def _polynomial_text(coefficients: list[int]) -> str:
    terms = (
        f"{'-' if factor < 0 else '+'} {abs(factor) if abs(factor) > 1 else ''}z"
        + f"^{power}" * (power > 1)
        for power, factor in enumerate(coefficients)
        if factor
    )
    return " ".join(terms).removeprefix("+ ")


def _kernel_facts(kernels: list[Any]) -> list[dict[str, str]]:
    facts = []
    for name, kernel in {kernel_text(kernel): kernel for kernel in kernels}.items():
        own = describe_kernel(kernel)
        lines = [
            f"input {index}: {_polynomial_text(coefficients)}"
            for index, coefficients in enumerate(own.erasure_polynomials)
        ]
        facts.append(
            {
                "kernel": f"{name}, partial distances {' '.join(map(str, own.partial_distances))}, "
                f"exponent {own.exponent:.4f}",
                "erasure rates": ("\n" + 18 * " ").join(lines),
            }
        )
    return facts


def _spectrum_facts(code: Code, terms: int, effort: float, ebn0: float) -> dict[str, str]:
    spectrum = code.weight_spectrum(terms, effort=effort)
    certainty = "exact" if spectrum.exact else "not exact: only the words found; try --effort"
    counts = ", ".join(f"{count} of weight {weight}" for weight, count in spectrum.items())
    facts = {"weight spectrum": f"{counts} ({certainty})"}
    if code.design_modulation == "bpsk":
        bound = spectrum.union_bound(ebn0, channel=code.design_channel)
        where = f"Eb/N0 = {ebn0:.4g} dB{common.channel_text(code)}"
        facts["union bound"] = f"{bound:.2e} at {where}, from those weights alone"
    return facts


def _affine_facts(code: Code) -> dict[str, str]:
    """An alist file has no place for it."""
    origin = code.encode(np.zeros(code.k, np.uint8))
    text = "the CRC makes the code affine; add this to the matrices' codewords: "
    lines = textwrap.wrap(text + "".join(map(str, origin)), 80)
    return {"offset": ("\n" + 18 * " ").join(lines)} if origin.any() else {}


def _asks_only_for_kernels(arguments: argparse.Namespace) -> bool:
    names = (*common.CODE_SETTINGS, "n", "k", "code", "extend", "weight_spectrum", "from_aff3ct")
    return [*common.given(arguments, names + OUTPUTS)] == ["kernels"]


def run(arguments: argparse.Namespace) -> int:
    if _asks_only_for_kernels(arguments):
        for facts in _kernel_facts(arguments.kernels):
            common.print_facts(facts)
        return 0
    if arguments.effort and not arguments.weight_spectrum:
        raise ValueError("--effort is for --weight-spectrum; add that, or leave it out")
    for path in common.given(arguments, ("output", "alist", "generator_alist")).values():
        check_writable(path)
    drawings = [
        (path, draw)
        for path, draw in (
            (arguments.plot, _plots.reliabilities_figure),
            (arguments.tanner, _plots.tanner_figure),
        )
        if path
    ]
    for path, _ in drawings:
        _plots.check_path(path)
    code = _code(arguments)
    code = reduce(Code.extended, common.extension_of(code, arguments), code)
    list_size = arguments.list_size
    if list_size is None:
        list_size = min(code.design_list_size or 8, LONGEST_LIST)
    Decoder(code, list_size)  # so that its errors come before any file is touched
    figures = [(draw(code), path) for path, draw in drawings]
    if arguments.alist is not None:
        code.save_alist(arguments.alist)
    if arguments.generator_alist is not None:
        code.save_alist(arguments.generator_alist, "generator")
    if arguments.to_aff3ct:
        code.save_aff3ct(*arguments.to_aff3ct)
    if arguments.output is not None:
        code.save(arguments.output)
    for figure, path in figures:
        _plots.save(figure, path)
    ebn0 = code.design_ebn0 if arguments.ebn0 is None else arguments.ebn0
    certainty = "exact" if code.min_distance_exact else "lower bound"
    facts = {**common.code_facts(code), "minimum distance": f"{code.min_distance} ({certainty})"}
    if arguments.weight_spectrum:
        level = min(max(ebn0, -50), 50)
        facts |= _spectrum_facts(code, arguments.weight_spectrum, arguments.effort or 1, level)
    if common.channel_text(code):
        facts |= rating.channel_facts(code, list_size, arguments.ebn0)
    else:
        facts["SC error rate"] = rating.sc_rate(code, ebn0)
        facts |= rating.list_facts(code, list_size, arguments.ebn0)
    if arguments.alist or arguments.generator_alist:
        facts |= _affine_facts(code)
    common.print_facts(facts | _sets(code, arguments.show_sets))
    for facts in _kernel_facts([own for own in code.kernels if not isinstance(own, int)]):
        common.print_facts(facts)
    return 0
