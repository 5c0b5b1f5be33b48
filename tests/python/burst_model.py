# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter written from docs/formats.md alone."""
import re
import zlib

import numpy as np

from tools import ROOT, transform

TEXT = (ROOT / "docs" / "formats.md").read_text()
PREAMBLE = re.search(r"`((?:[0-9A-F]{4} ?){8})`", TEXT)[1].split()
HEADER_SET = list(map(int, re.search(r"```text\n(95 [\d\s]+)```", TEXT)[1].split()))


def bits_of(value, width):
    return [value >> shift & 1 for shift in reversed(range(width))]


def header_bits(version, bits_per_symbol, length, fingerprint):
    bits = (
        bits_of(version, 4)
        + bits_of(bits_per_symbol, 4)
        + bits_of(length, 16)
        + bits_of(fingerprint, 16)
    )
    register = 0xFFFFFF
    for bit in bits:
        register = (register << 1 & 0xFFFFFF) ^ (0xB2B117 if register >> 23 ^ bit else 0)
    return np.array(bits + bits_of(register, 24)) @ transform([2] * 8)[HEADER_SET] % 2


def packet_bits(code, payload):
    data = len(payload).to_bytes(2, "little") + payload
    data += zlib.crc32(data).to_bytes(4, "little")
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")
    return code.encode(np.pad(bits, (0, -len(bits) % code.k)).reshape(-1, code.k)).ravel()


def scrambler():
    register = 0x4A80
    while True:
        bit = (register >> 14 ^ register >> 13) & 1
        register = (register << 1 | bit) & 0x7FFF
        yield bit


def groups(bits, bits_per_symbol, scrambling):
    def level(bit):
        return 2 * (int(bit) ^ next(scrambling)) - 1

    for group in np.pad(bits, (0, -len(bits) % (16 * bits_per_symbol))).reshape(
        -1, 16, bits_per_symbol
    ):
        yield level(0)
        for symbol in group:
            yield level(symbol[0]) if len(symbol) == 1 else (
                level(symbol[0]) + 1j * level(symbol[1])
            ) / 2**0.5


def burst(code, payload, bits_per_symbol=2, sps=4, version=1, length=None):
    scrambling = scrambler()
    header = header_bits(
        version,
        bits_per_symbol,
        len(payload) if length is None else length,
        int(code.fingerprint[4:], 16),
    )
    symbols = [0] * 16 + [2 * bit - 1 for word in PREAMBLE for bit in bits_of(int(word, 16), 16)]
    symbols += [
        *groups(header, 1, scrambling),
        *groups(packet_bits(code, payload), bits_per_symbol, scrambling),
    ]
    t = np.arange(-6 * sps, 6 * sps + 1) / sps + 1e-7
    pulse = (np.sin(0.65 * np.pi * t) + 1.4 * t * np.cos(1.35 * np.pi * t)) / (
        np.pi * t * (1 - (1.4 * t) ** 2)
    )
    return 0.5 * np.convolve(np.kron(symbols + [0] * 32, [1] + [0] * (sps - 1)), pulse, "same")
