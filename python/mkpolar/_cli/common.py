# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands share: naming a code and a decoder, and showing progress."""
import argparse
import math
import re
import select
import sys
from collections.abc import Callable, Collection
from typing import Any, Optional

from .._arguments import MAX_LENGTH
from .._channels import CHANNELS, MODULATIONS
from .._code import DESIGNS, ESTIMATORS, Code, as_systematic, own_lists
from .._code_text import CRC_NAMES, constraints_text, crc_text, kernels_text, sent_text
from .._decoder import ARITHMETICS

CODE_SETTINGS = (
    "kernels",
    "design",
    "design_ebn0",
    "psi",
    "crc",
    "info_set",
    "rate_matching",
    "bit_reversed",
    "search_order",
    "estimator",
    "design_frames",
    "design_seed",
    "design_list_size",
    "exact_length",
    "constraints",
    "convolution",
    "systematic",
    "sent_positions",
    "message_positions",
    "design_channel",
    "design_probability",
    "design_modulation",
)
DECODER_SETTINGS = ("list_size", "adaptive", "arithmetic", "isa", "approximate_t5")


def parsed_by(convert: Callable[[str], Any], advice: str) -> Callable[[str], Any]:
    """An argparse type whose error says what would work."""

    def parse(text: str) -> Any:
        try:
            return convert(text)
        except (ValueError, ArithmeticError):
            raise argparse.ArgumentTypeError(f"'{text}' will not do; use {advice}") from None

    return parse


def number(low: float, high: float, whole: bool = False) -> Callable[[str], Any]:
    def convert(text: str) -> float:
        value = int(text) if whole and text.isdecimal() else float(text)
        if not low <= value <= high or (whole and value % 1):
            raise ValueError
        return int(value) if whole else value

    limits = f"of at least {low:g}" if high >= 1e15 else f"from {low:g} to {high:g}"
    return parsed_by(convert, f"a {'whole ' if whole else ''}number {limits}")


POSITIVE = number(1, 1e18, whole=True)
SEED = number(0, 2**64 - 1, whole=True)
SECONDS = number(0.001, 1e15)
DECIBELS = number(-50, 50)


def several_of(choices: Collection[str]) -> Callable[[str], Any]:
    def convert(text: str) -> list[str]:
        chosen = re.split("[,+]", text.lower())
        if set(chosen) - set(choices):
            raise ValueError
        return chosen

    return parsed_by(convert, "any of " + ", ".join(choices))


def parse_kernels(text: str) -> list[Any]:
    return [
        [[int(entry) for entry in row] for row in kernel.split("/")]
        if "/" in kernel
        else int(kernel)
        for kernel in re.split(r"[,x\s]+", text.strip("[] "))
    ]


def _constraints(text: str) -> dict[int, list[int]]:
    pairs = [item.split("=") for item in text.split(",")]
    constraints = {int(position): list(map(int, sources.split("+"))) for position, sources in pairs}
    if len(constraints) < len(pairs):
        raise ValueError
    return constraints


def parse_crc(text: str) -> Any:
    if "," in text:
        return tuple(int(part, 0) for part in text.split(","))
    return None if text.lower() == "none" else text


CRC = parsed_by(parse_crc, "a name such as CRC16, or WIDTH,POLYNOMIAL,START")
INDICES = parsed_by(
    lambda text: [int(index) for index in text.split(",")], "indices such as 3,6,10,11"
)


def add_extension_argument(parser: argparse.ArgumentParser, text: str) -> None:
    def convert(given: str) -> list[int]:
        if min(counts := [int(bits) for bits in re.split("[,+]", given)]) < 1 or len(counts) > 64:
            raise ValueError
        return counts

    kind = parsed_by(convert, "up to 64 positive numbers of bits, such as 96,96")
    parser.add_argument("--extend", type=kind, metavar="BITS,...", help=text)


def extension_of(code: Code, arguments: argparse.Namespace) -> list[int]:
    further: list[int] = arguments.extend or []
    if sum(further) > (most := MAX_LENGTH - code.n):
        raise ValueError(f"--extend adds {sum(further)} bits; with n = {code.n} use at most {most}")
    return further


def add_code_arguments(
    parser: argparse.ArgumentParser, default: str = "", several: bool = False
) -> None:
    group = parser.add_argument_group("code", default and f"Without these: {default}.")
    group.add_argument("-n", type=int, help="bits sent")
    group.add_argument("-k", type=int, help="payload bits")
    group.add_argument(
        "--kernels",
        type=parsed_by(parse_kernels, "sizes such as 2,2,3"),
        help="such as 2,2,3, the one next to the channel first; a matrix is its "
        "rows, such as 100/110/011",
    )
    group.add_argument("--design", choices=DESIGNS, help="default: auto")
    group.add_argument("--design-ebn0", type=DECIBELS, metavar="DB", help="default: chosen")
    group.add_argument(
        "--design-channel", choices=CHANNELS, help="the channel to design for; default: awgn"
    )
    group.add_argument(
        "--design-probability",
        type=number(0, 1),
        metavar="P",
        help="of an erasure (bec) or a bit flip (bsc), in place of --design-ebn0",
    )
    group.add_argument(
        "--design-modulation",
        choices=MODULATIONS,
        help="the modulation to design for; default: bpsk",
    )
    group.add_argument(
        "--design-list-size", type=int, metavar="L", help="precoded design; default: 32"
    )
    group.add_argument("--psi", type=int, help="hybrid design: kernels that go by reliability")
    group.add_argument("--crc", type=CRC, help=", ".join(CRC_NAMES) + " or WIDTH,POLYNOMIAL,START")
    group.add_argument(
        "--info-set",
        metavar="I,J,...",
        help="in place of a design",
        type=INDICES,
    )
    group.add_argument(
        "--message-positions",
        metavar="I,J,...",
        type=INDICES,
        help="in place of --info-set: the input of each payload bit and then each CRC bit",
    )
    group.add_argument(
        "--sent-positions",
        metavar="I,J,...",
        type=INDICES,
        help="beside --kernels: each sent bit's position in the codeword; repeats are allowed",
    )
    group.add_argument(
        "--constraints",
        metavar="I=J+K,...",
        help="beside --info-set: frozen inputs that are parities of earlier ones",
        type=parsed_by(_constraints, "one sum for each input, such as 9=3+6,12=6"),
    )
    group.add_argument(
        "--convolution",
        metavar="OCTAL",
        help="a PAC code's polynomial, such as 133",
        type=parsed_by(lambda text: int(text, 8), "octal digits, such as 133"),
    )
    group.add_argument(
        "--exact-length", action="store_const", const=True, help="use no rate matching"
    )
    group.add_argument(
        "--rate-matching",
        choices=("puncture", "shorten"),
        help="where the kernels' product exceeds n",
    )
    group.add_argument(
        "--bit-reversed",
        action="store_const",
        const=True,
        help="the codeword order of GNU Radio's own polar blocks",
    )
    group.add_argument(
        "--systematic", action="store_const", const=True, help="each codeword holds its payload"
    )
    group.add_argument(
        "--search-order",
        action="store_const",
        const=True,
        help="reorder the kernels by the paper's metric",
    )
    group.add_argument(
        "--estimator",
        choices=ESTIMATORS[1:],
        help="of the reliabilities; density-evolution suits any kernel and channel. Default for "
        "BPSK over AWGN: gaussian for built-in kernels, otherwise monte-carlo",
    )
    group.add_argument("--design-frames", type=POSITIVE, metavar="N", help="for monte-carlo")
    group.add_argument("--design-seed", type=SEED, metavar="N", help="for monte-carlo")
    group.add_argument(
        "--code",
        metavar="FILE",
        action="append" if several else "store",
        help="a code file or a name such as tuned:128,64, nr-uci:N,K, nr-dci:N,K,RNTI or "
        "nr-bch, in place of all these but --systematic" + "; repeat it for several" * several,
    )


def given(arguments: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {
        name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None
    }


def refuse_beside(flag: str, arguments: argparse.Namespace, names: tuple[str, ...]) -> None:
    for name in given(arguments, names):
        other = f"-{name}" if len(name) == 1 else "--" + name.replace("_", "-")
        raise ValueError(f"{other} does not go with {flag}; leave one out")


def code_from(arguments: argparse.Namespace, default: Optional[tuple[int, int]] = None) -> Code:
    if arguments.code is not None:
        others = (name for name in CODE_SETTINGS if name != "systematic")
        refuse_beside("--code", arguments, ("n", "k", *others))
        code = Code.load(arguments.code)
        return as_systematic(code) if arguments.systematic else code
    n, k = arguments.n, arguments.k
    if n is None and arguments.sent_positions:
        n = len(arguments.sent_positions)
    keeps_default = default and k is None and arguments.rate_matching
    if n is None and arguments.kernels and not keeps_default:
        n = math.prod(size if isinstance(size, int) else len(size) for size in arguments.kernels)
    if default:  # what is missing comes from its length and its rate
        n = default[0] if n is None else n
        k = n * default[1] // default[0] if k is None else k
    if n is None or k is None:
        raise ValueError("name a code with -n and -k, such as -n 144 -k 72, or with --code FILE")
    return Code(n, k, **given(arguments, CODE_SETTINGS))


def add_decoder_arguments(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("decoder")
    group.add_argument(
        "--list-size", type=int, default=8, metavar="L", help="1 (SC) to 1024; default: 8"
    )
    group.add_argument(
        "--adaptive", action="store_true", help="SC first, longer lists only while the CRC fails"
    )
    group.add_argument(
        "--arithmetic",
        choices=ARITHMETICS,
        default="fixed",
        help="fixed8 is for SC; default: fixed",
    )
    group.add_argument("--isa", help="instruction set; default: the best")
    group.add_argument(
        "--approximate-t5", action="store_true", help="the paper's equation for T5's third input"
    )
    return group


def add_simulation_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--channel", choices=CHANNELS, default="awgn", help="default: awgn")
    parser.add_argument("--seed", type=SEED, default=0, help="default: 0")
    parser.add_argument("--threads", type=number(1, 1024, whole=True), help="default: one a core")


def channel_text(code: Code) -> str:
    """Nothing for BPSK over AWGN."""
    modulation, channel = code.design_modulation, code.design_channel
    return f" in {modulation}" * (modulation != "bpsk") + f" on {channel}" * (channel != "awgn")


def design_text(code: Code) -> str:
    if code.design == "auto":
        return "explicit information set"
    if code.design == "distance":
        return "distance"
    return (
        code.design
        + ("" if code.psi is None else f", psi {code.psi},")
        + ("" if code.design_list_size is None else f" for a list of {code.design_list_size}")
        + (
            f" at {code.design_ebn0:g} dB"
            if code.design_probability is None
            else f" at p = {code.design_probability:g}"
        )
        + channel_text(code)
        + {"monte-carlo": " by Monte Carlo", "density-evolution": " by density evolution"}.get(
            code.estimator, ""
        )
    )


def code_facts(code: Code) -> dict[str, str]:
    length = math.prod(map(len, code.kernel_matrices))
    removed = {"puncture": "punctured", "shorten": "shortened"}.get(code.rate_matching or "")
    return {
        "code": f"({code.n},{code.k}), fingerprint {code.fingerprint}",
        "kernels": kernels_text(code)
        + (f", {removed} from {length}" if removed else "")
        + (f", {sent_text(code)}" if "sent_positions" in own_lists(code) else "")
        + (", bit-reversed" if code.bit_reversed else "")
        + (", systematic" if code.systematic else ""),
        "design": design_text(code) + (f", {constraints_text(code)}" if code.constraints else ""),
        "CRC": crc_text(code),
    }


def print_facts(facts: dict[str, str]) -> None:
    for name, text in facts.items():
        print(f"{name + ':':<18}{text}")


def flush_to_reader() -> None:
    """Raises BrokenPipeError if standard output's reader has gone, even with nothing to write."""
    assert sys.__stdout__
    sys.__stdout__.flush()
    pipe = select.poll()
    pipe.register(sys.__stdout__, 0)
    if any(events & select.POLLERR for _, events in pipe.poll(0)):
        raise BrokenPipeError


def progress_bar(description: str, total: Optional[float], shown: bool = True) -> Any:
    """On standard error. Where that is no terminal, only work that takes a while shows, seldom."""
    from tqdm import tqdm

    terminal = sys.stderr.isatty()
    return tqdm(
        desc=description,
        total=total,
        disable=not shown,
        leave=False,
        miniters=0,
        delay=0 if terminal else 2,
        mininterval=0.1 if terminal else 10,
        maxinterval=60,
        bar_format="{desc} {percentage:3.0f}%|{bar:16}| {elapsed}{postfix}",
    )


def advance(bar: Any, position: float, note: str = "") -> None:
    bar.set_postfix_str(note, refresh=False)
    bar.update(min(position, bar.total or position) - bar.n)
