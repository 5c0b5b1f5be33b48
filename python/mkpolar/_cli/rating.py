# SPDX-License-Identifier: GPL-3.0-or-later
"""A code's error rates under SC and list decoding, beside the finite-length limit."""
import math
from typing import Any, Optional

from .. import _native
from .._code import Code
from .._rates import ErrorRates
from .._simulation import finite_length_limit, limit_method, simulate
from .common import channel_text

TARGET = 1e-3
ERRORS = 100
FEW_ERRORS = 10
WORK = 2e9  # bits times paths a point, which is about a second
MOST_SECONDS = 3
LEAST_SHOWN = 1e-300  # floats end soon after


def limit_ebn0(n: int, k: int, bler: float) -> float:
    """Where the finite-length limit reaches that block error rate."""
    low, high = -20.0, 30.0
    while high - low > 1e-3:
        middle = (low + high) / 2
        low, high = (middle, high) if finite_length_limit(n, k, middle) > bler else (low, middle)
    return high


def sc_rate(code: Code, ebn0: float) -> str:
    bler, is_upper_bound = _native.rate_sc(code, ebn0)
    if is_upper_bound or bler < LEAST_SHOWN:
        return f"at most {max(bler, LEAST_SHOWN):.2e} at Eb/N0 = {ebn0:g} dB"
    return f"{bler:.2e} estimated at Eb/N0 = {ebn0:g} dB"


def _measure(code: Code, list_size: int, ebn0: Optional[float], **link: Any) -> ErrorRates:
    frames = math.ceil(WORK / (code.n + 64) / max(list_size, 8))
    return simulate(
        code, ebn0, errors=ERRORS, frames=frames, seconds=MOST_SECONDS, list_size=list_size, **link
    )


def _measure_near_target(code: Code, list_size: int) -> ErrorRates:
    """Climbs from the limit, in steps that would reach the target if the curve were as steep."""
    goal = limit_ebn0(code.n, code.k, TARGET)
    rates = _measure(code, list_size, round(max(goal, -2), 1))
    while rates.bler > 1.5 * TARGET and rates.block_errors >= ERRORS and rates.level < 30:
        step = max(0.1, goal - limit_ebn0(code.n, code.k, min(rates.bler, 0.5)))
        further = _measure(code, list_size, round(rates.level + min(step, 2), 1))
        if further.block_errors < FEW_ERRORS:
            break
        rates = further
    return rates


def _rate_text(rates: ErrorRates) -> str:
    return f"{rates.bler:.2e}" if rates.block_errors else f"below {rates.bler_interval[1]:.1e}"


def _nr_facts(code: Code, list_size: int, ebn0: float) -> dict[str, str]:
    """Uplink control has the most sizes and the shortest CRC, so it is the one to beat."""
    try:
        standard = Code.nr(code.n, code.k, "uci")
    except ValueError:
        return {}
    if standard == code:
        return {}
    rates = _measure(standard, list_size, ebn0)
    return {
        "5G uplink code": f"{_rate_text(rates)} there, with its CRC: "
        f"{rates.block_errors} errors in {rates.frames} frames"
    }


def list_facts(code: Code, list_size: int, ebn0: Optional[float]) -> dict[str, str]:
    rates = (
        _measure_near_target(code, list_size) if ebn0 is None else _measure(code, list_size, ebn0)
    )
    least = finite_length_limit(code.n, code.k, rates.level)
    limit = f"{least:.2e} there" if least >= LEAST_SHOWN else f"below {LEAST_SHOWN:.0e} there"
    method = limit_method(code.n, code.k, rates.level)
    if rates.block_errors >= FEW_ERRORS and rates.bler < 0.5:
        gap = rates.level - limit_ebn0(code.n, code.k, rates.bler)
        limit += f", a gap of {gap:.2f} dB"
    return {
        "list error rate": f"{_rate_text(rates)} at Eb/N0 = {rates.level:g} dB, L = {list_size}: "
        f"{rates.block_errors} errors in {rates.frames} frames",
        "limit": f"{limit} ({method})",
        **_nr_facts(code, list_size, rates.level),
    }


def channel_facts(code: Code, list_size: int, ebn0: Optional[float]) -> dict[str, str]:
    """On the channel that the code was designed for, for which there is no limit to show."""
    probability = code.design_probability if ebn0 is None else None
    if ebn0 is None and probability is None:
        ebn0 = code.design_ebn0
    link: dict[str, Any] = {
        "channel": code.design_channel,
        "modulation": code.design_modulation,
        "probability": probability,
    }
    where = f"p = {probability:g}" if ebn0 is None else f"Eb/N0 = {ebn0:g} dB"
    where += channel_text(code)
    bler = max(code.estimate_sc_bler(ebn0, **link), LEAST_SHOWN)
    rates = _measure(code, list_size, ebn0, **link)
    return {
        "SC error rate": f"{bler:.2e} estimated at {where}",
        "list error rate": f"{_rate_text(rates)} at {where}, L = {list_size}: "
        f"{rates.block_errors} errors in {rates.frames} frames",
    }
