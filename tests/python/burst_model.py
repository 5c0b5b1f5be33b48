# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter written from docs/formats.md alone."""
import csv
import itertools
import re
import zlib

import numpy as np

from tools import ROOT, transform

TEXT = (ROOT / "docs" / "formats.md").read_text()
PREAMBLE = re.search(r"`((?:[0-9A-F]{4} ?){8})`", TEXT)[1].split()
MODES = re.search(r"\| name \| (.*) \|", TEXT)[1].split(" | ")
KERNELS = {
    size: [list(map(int, row)) for row in rows.split()]
    for size, rows in re.findall(r"^(\d): ([01 ]+)$", TEXT, re.MULTILINE)
}
ROWS = list(csv.DictReader((ROOT / "docs" / "burst-codes.csv").read_text().splitlines()))
BITS = {"bpsk": 1, "qpsk": 2, "16qam": 4, "64qam": 6}


def bits_of(value, width):
    return [value >> shift & 1 for shift in reversed(range(width))]


def draws(state):
    while True:
        state = (1664525 * state + 1013904223) % 2**32
        yield state


class ListedCode:
    def __init__(self, row):
        self.row, self.n, self.k = row, int(row["n"]), int(row["k"])

    def inputs(self, mask):
        return np.flatnonzero([bits_of(int(digit, 16), 4) for digit in self.row[mask]])

    def encode(self, bits):
        information, drawn = self.inputs("information"), draws(1)
        last = int(self.row["kernels"][-1])
        inputs = np.zeros((len(bits), self.n), np.float32)
        inputs[:, information] = bits
        for dynamic in self.inputs("dynamic"):
            earlier = information[information // last < dynamic // last]
            chosen = [row for row in earlier if next(drawn) >> 31]
            inputs[:, dynamic] = inputs[:, chosen].sum(axis=1) % 2
        matrix = transform([KERNELS[size] for size in self.row["kernels"]]).astype(np.float32)
        return (inputs @ matrix % 2).astype(int)


def listed(use):
    return [ListedCode(row) for row in ROWS if row["use"] == use]


def mode_code(mode, length):
    """The code, and how many codewords."""
    codes, bits = listed(mode.split("-")[1]), 8 * (length + 4)
    count = -(-bits // codes[-1].k)
    return next(code for code in codes if count * code.k >= bits), count


def header_bits(version, *fields):
    bits = [bit for value, width in fields for bit in bits_of(value, width)]
    register = 0xFFFFFF
    for bit in bits:
        register = (register << 1 & 0xFFFFFF) ^ (0xB2B117 if register >> 23 ^ bit else 0)
    return listed(f"header {version}")[0].encode([bits + bits_of(register, 24)])[0]


def codewords(code, payload, version):
    data = len(payload).to_bytes(2, "little") + payload
    data += zlib.crc32(data).to_bytes(4, "little")
    bits = np.unpackbits(np.frombuffer(data[2 * (version - 1) :], np.uint8), bitorder="little")
    return code.encode(np.pad(bits, (0, -len(bits) % code.k)).reshape(-1, code.k))


def packet_bits(code, payload):
    return codewords(code, payload, 1).ravel()


def scrambler(register):
    while True:
        bit = (register >> 14 ^ register >> 13) & 1
        register = (register << 1 | bit) & 0x7FFF
        yield bit


def symbol_of(bits, scrambling):
    signs = [2 * (int(bit) ^ next(scrambling)) - 1 for bit in bits]
    if len(signs) == 1:
        return signs[0]
    if len(signs) == 2:
        return complex(*signs) / 2**0.5
    if len(signs) == 4:
        return complex(*(a * (2 + b) for a, b in (signs[::2], signs[1::2]))) / 10**0.5
    return complex(*(a * (4 + b * (2 + c)) for a, b, c in (signs[::2], signs[1::2]))) / 42**0.5


def shaped(after_preamble, sps):
    preamble = [2 * bit - 1 for word in PREAMBLE for bit in bits_of(int(word, 16), 16)]
    symbols = [0] * 16 + preamble + list(after_preamble) + [0] * 32
    t = np.arange(-6 * sps, 6 * sps + 1) / sps + 1e-7
    pulse = (np.sin(0.65 * np.pi * t) + 1.4 * t * np.cos(1.35 * np.pi * t)) / (
        np.pi * t * (1 - (1.4 * t) ** 2)
    )
    return 0.5 * np.convolve(np.kron(symbols, [1] + [0] * (sps - 1)), pulse, "same")


def burst(code, payload, bits_per_symbol=2, sps=4, version=1, length=None):
    """In version 1's format, whatever version its header names."""
    scrambling = scrambler(0x4A80)

    def groups(bits, size):
        for group in np.pad(bits, (0, -len(bits) % (16 * size))).reshape(-1, 16, size):
            yield from (symbol_of(symbol, scrambling) for symbol in [[0], *group])

    length = len(payload) if length is None else length
    ending = int(code.fingerprint[4:], 16)
    header = header_bits(1, (version, 4), (bits_per_symbol, 4), (length, 16), (ending, 16))
    return shaped([*groups(header, 1), *groups(packet_bits(code, payload), bits_per_symbol)], sps)


def interleaved(words):
    order = []
    for i, state in zip(range(words.shape[-1]), draws(words.shape[-1])):
        order.append(i)
        j = state * (i + 1) >> 32
        order[i], order[j] = order[j], order[i]
    return words[..., order]


def burst_2(payload, mode, code=None, sps=4, **changed):
    """With a code, `mode` is only its modulation. `changed` are fields of the header."""
    size = BITS[mode.split("-")[0]]
    fields = dict(kind=60 + size // 2 if code else 1 + MODES.index(mode), part=0, number=0)
    fields.update(length=len(payload), ending=int(code.fingerprint[4:], 16) if code else 0)
    header = interleaved(header_bits(2, *zip({**fields, **changed}.values(), (6, 2, 8, 16, 16))))
    words = interleaved(codewords(code or mode_code(mode, len(payload))[0], payload, 2))
    words = np.pad(words, ((0, 0), (0, -words.shape[1] % size))).reshape(len(words), -1, size)
    labels = words.swapaxes(0, 1).reshape(-1, size)
    first, second, upcoming = scrambler(0x4A80), scrambler(0x2D55), itertools.cycle(labels)
    symbols = []
    for index in range(16 * max(36, -(-(384 + len(labels)) // 16))):
        if index % 16 == 0:
            symbols.append(symbol_of([0], first))
        if index < 576 and index % 3 < 2:
            bit = header[index // 3 * 2 + index % 3]
            symbols.append(symbol_of([bit], first) * 1j ** (index % 3))
        else:
            next(first)
            symbols.append(symbol_of(next(upcoming), second))
    return shaped(symbols + [symbol_of([0], first)], sps)
