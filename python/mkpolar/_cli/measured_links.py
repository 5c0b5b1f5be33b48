# SPDX-License-Identifier: GPL-3.0-or-later
"""The link that mkpolar measure runs on: its flags, opening it, and what it was set to."""
import argparse
from collections.abc import Callable
from contextlib import ExitStack

from .._link.channels import Impairments
from .._link.measuring.links import End, ModelLink, RadioLink
from .._link.measuring.sweep import Link
from . import common, ends, link

GAIN_HEADROOM = 20  # dB. It keeps a USRP below what its receiver bears behind 30 dB.
SENDER = ("usrp", "soapy", "freq", "rate", "symbol_rate", "antenna", "lo_offset")
RECEIVER = ("rx_usrp", "rx_soapy", "rx_rate", "rx_gain", "rx_antenna")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group(required=True)
    ends.add_radio_choice(where)
    link.add_channel_argument(where)
    ends.add_signal_arguments(parser, "1e6")
    group = parser.add_argument_group("sending radio")
    group.add_argument(
        "--max-gain",
        type=ends.GAIN,
        metavar="DB",
        help=f"the highest gain to try; default: {GAIN_HEADROOM} dB below the radio's maximum",
    )
    ends.add_radio_settings(group)
    group = parser.add_argument_group(
        "receiving radio", "Without a second radio, the sending radio also receives."
    )
    second = group.add_mutually_exclusive_group()
    second.add_argument("--rx-usrp", metavar="ARGS", help="a second radio, as for --usrp")
    second.add_argument("--rx-soapy", metavar="ARGS", help="a second radio, as for --soapy")
    group.add_argument(
        "--rx-rate", type=ends.RATE, metavar="HZ", help="sample rate; default: the sender's"
    )
    group.add_argument("--rx-gain", type=ends.GAIN, metavar="DB", help="receive gain; default: 20")
    group.add_argument(
        "--rx-antenna",
        metavar="NAME",
        help="antenna port, such as RX2; default: the radio's own choice",
    )


def _kinds(arguments: argparse.Namespace) -> tuple[str, ...]:
    return tuple(sorted({*arguments.channel}))


def describe(arguments: argparse.Namespace) -> str:
    """A run carries on from a file only if this is the same."""
    if arguments.channel:
        common.refuse_beside("--channel", arguments, (*SENDER, *RECEIVER, "max_gain"))
        if ends.given_sps(arguments):
            raise ValueError("--sps does not go with --channel; leave one out")
        return "--channel " + "+".join(_kinds(arguments))
    return ends.flags_text(arguments, (*SENDER, "sps", *RECEIVER))


def _open_end(settings: argparse.Namespace, sending: bool, stack: ExitStack) -> End:
    placing = ends.placing_from(settings)
    radio = ends.open_radio(settings, placing, sending)
    stack.enter_context(ends.in_use(radio))
    return End(radio, placing.rate or ends.DEFAULT_RATE, placing.sps)


def _open_radios(arguments: argparse.Namespace, stack: ExitStack) -> tuple[End, End]:
    has_second = arguments.rx_usrp is not None or arguments.rx_soapy is not None
    if arguments.rx_rate and not has_second:
        raise ValueError("--rx-rate needs a second radio; add --rx-usrp or --rx-soapy")
    shared = {**vars(arguments), **dict.fromkeys(("iq_file", "gain", *ends.FILE_SETTINGS))}
    sender = _open_end(argparse.Namespace(**shared), True, stack)
    sender.radio.set_gain(sender.radio._radio.gain_range()[0])
    if not has_second and not sender.radio._radio.is_full_duplex:
        raise ValueError(
            f"{sender.radio._radio.name} cannot receive while it sends; add a second radio with "
            "--rx-soapy or --rx-usrp"
        )
    shared.update(gain=arguments.rx_gain, antenna=arguments.rx_antenna, sps=ends.DEFAULT_SPS)
    shared.update(rate=arguments.rx_rate or sender.rate, symbol_rate=sender.rate / sender.sps)
    if has_second:
        shared.update(usrp=arguments.rx_usrp, soapy=arguments.rx_soapy, lo_offset=None)
    return sender, _open_end(argparse.Namespace(**shared), False, stack)


def _end_text(end: End, gain: str) -> str:
    radio = end.radio._radio
    return (
        f"{radio.name}, antenna {radio.antenna()}, {end.rate:.10g} samples a second, "
        f"filter {radio.passband:.10g} Hz, oscillator offset {end.radio.lo_offset:.0f} Hz, "
        f"gain {gain} {radio.gain_unit}"
    )


def open_link(
    arguments: argparse.Namespace, stack: ExitStack
) -> tuple[Link, Callable[[], dict[str, str]]]:
    """The link, which closes with the stack, and a function that gives the facts about it."""
    decoder = link.receiver_settings(arguments)
    if arguments.channel:
        impairments = Impairments(0, seed=arguments.seed, kinds=_kinds(arguments))
        return ModelLink(impairments, decoder), lambda: {"link": describe(arguments)}
    sender, listener = _open_radios(arguments, stack)
    low, high = sender.radio._radio.gain_range()
    most = max(low, high - GAIN_HEADROOM) if arguments.max_gain is None else arguments.max_gain
    if not low <= most <= high:
        raise ValueError(f"--max-gain is {most:g}, and this radio has {low:g} to {high:g}")
    radios = RadioLink(sender, listener, most, arguments.seed, decoder)
    settings = {  # A radio that has failed may not answer later.
        "link": describe(arguments),
        "signal": f"{arguments.freq:.12g} Hz, {sender.rate / sender.sps:.10g} symbols a second",
        "sender": _end_text(sender, f"{low:g} up to {most:g}"),
        "receiver": _end_text(listener, f"{listener.radio.gain:g}"),
    }
    return radios, lambda: {
        **settings,
        "lost samples": f"{sender.radio.underflows} underflows, {listener.radio.overflows} "
        f"overflows, {radios.repeated_batches} batches sent again",
    }
