# SPDX-License-Identifier: GPL-3.0-or-later
"""What systematic codes, soft output and the stack decoder cost."""
import math
from dataclasses import replace
from typing import Any

from .. import _native
from .._code import Code, as_systematic
from .._decoder import Decoder
from .codec import Case, Setup, Table, decoder_case, exact_length, noisy_frames, take_turns


def _encoder_case(setup: Setup) -> Case:
    bits = noisy_frames(setup.code, setup.ebn0)[0]
    return Case("", setup.code, bits, setup.code.encode(bits), setup.code.k, many=True)


def _share(case: Case, plain: Case) -> str:
    return f"{case.speed:.3g} ({case.speed / plain.speed:.0%})"


def systematic(setup: Setup) -> Table:
    setups = {f"N = {n}": exact_length(setup, n) for n in (1024, 1944, 19440)}
    setups["tuned:1536,768"] = replace(setup, code=Code.load("tuned:1536,768"))
    rows = [["code", "plain encoder", "systematic encoder", "systematic decoder"]]
    groups = {}
    for name, plain in setups.items():
        both = plain, replace(plain, code=as_systematic(plain.code))
        groups[name] = [*map(_encoder_case, both)]
        groups[name] += [decoder_case(own, setup.list_size, True) for own in both]
    take_turns([case for group in groups.values() for case in group], setup.seconds)
    for name, (plain_in, own_in, plain_out, own_out) in groups.items():
        encoder = f"{own_in.speed:.0f} ({own_in.speed / plain_in.speed:.0%})"
        rows.append([name, f"{plain_in.speed:.0f}", encoder, _share(own_out, plain_out)])
    growth = groups["N = 1944"][1].speed / groups["N = 19440"][1].speed
    return (
        "Systematic codes in Mb/s, and as a share of plain ones. From 1944 to 19440, encoding "
        f"grows as {growth * math.log(1944) / math.log(19440):.2f} N log N.",
        rows,
    )


def _variant(case: Case, setup: Setup, list_size: int, **settings: Any) -> Case:
    decoder = Decoder(setup.code, list_size, isa=setup.isa, **settings)
    if decoder.soft_output:
        return replace(case, subject=decoder._native, rounds=[], timer=_native.time_soft_output)
    few = {name: getattr(case, name)[:4, :32] for name in ("inputs", "expected")}
    return replace(case, subject=decoder._native, rounds=[], **few)


def _working_points(setup: Setup) -> list[Setup]:
    return [
        replace(setup, code=Code.load("tuned:144,72"), ebn0=3),
        replace(setup, code=Code.load("tuned:1536,768"), ebn0=2),
    ]


def soft_output(setup: Setup) -> Table:
    modes = (setup.list_size, False), (setup.list_size, True), (32, False), (256, False)
    columns = [
        [
            (plain := decoder_case(own, size, many), _variant(plain, own, size, soft_output=True))
            for size, many in modes
        ]
        for own in _working_points(setup)
    ]
    take_turns([case for column in columns for pair in column for case in pair], setup.seconds)
    rows = [["case", "(144,72)", "(1536,768)"]]
    for pairs in zip(*columns):
        rows.append([pairs[0][0].name, *(_share(soft, plain) for plain, soft in pairs)])
    return "Soft output in Mb/s, and as a share of the plain decoder.", rows


def stack(setup: Setup) -> Table:
    rows = [["case", "stack", "list in float", "list"]]
    for own in _working_points(setup):
        for size in 8, 128:
            plain = decoder_case(own, size, False)
            kinds = {"algorithm": "stack"}, {"arithmetic": "float"}, {"arithmetic": "fixed"}
            cases = [_variant(plain, own, size, **kind) for kind in kinds]
            take_turns(cases, setup.seconds / 4)
            name = f"({own.code.n},{own.code.k}) at {own.ebn0:g} dB, L = {size}"
            rows.append([name, *(f"{case.speed:.3g}" for case in cases)])
    return "The stack decoder in Mb/s.", rows
