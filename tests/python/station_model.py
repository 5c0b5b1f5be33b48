# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations' frames and bursts, written from docs/formats.md alone."""
import io
from types import SimpleNamespace

import burst_model
import station_codes

CALL, ANSWER, JOINED, ORDINARY = range(4)
QUARTERS = 0, 4, 5, 6, 8


def count(value):
    return bytes([value]) if value < 128 else bytes([128 | value & 127]) + count(value >> 7)


def stream(*payloads):
    return b"".join(len(payload).to_bytes(2, "big") + payload for payload in payloads)


def frame(kind, ids, serial, addresses=(1, 2), received=0, report=b"", start=0, data=b"", age=0):
    return b"".join(
        [
            bytes([1 << 5 | kind << 3 | bool(report)]),
            *map(count, addresses),
            *(one.to_bytes(4, "big") for one in ids),
            count(serial),
            count(age) * (kind in (ANSWER, JOINED)),
            bytes([max(0, serial - 100) % 256]),
            count(received),
            report,
            (count(start) + data) * bool(data),
        ]
    )


def report(number, esn0=10, delay=0, attempt=0, failures=b""):
    head = bytes([number]) + count(4 * delay + attempt)
    return head + bytes([round(4 * (esn0 + 20)), 0, len(failures) // 2]) + failures


def parse(packet):
    file = io.BytesIO(packet)

    def byte():
        return file.read(1)[0]

    def number():
        return first if (first := byte()) < 128 else first - 128 + 128 * number()

    flags = byte()
    assert flags >> 5 == 1
    it = SimpleNamespace(kind=flags >> 3 & 3, is_plain=flags & 4, is_full=flags & 2)
    it.addresses = number(), number()
    it.ids = tuple(int.from_bytes(file.read(4), "big") for _ in range(2))
    it.serial, it.age = number(), number() if it.kind in (ANSWER, JOINED) else None
    it.oldest, it.received = byte(), number()
    if flags & 1:
        it.heard, (it.delay, it.attempt), it.esn0 = byte(), divmod(number(), 4), byte() / 4 - 20
        it.spans = [(number(), number()) for _ in range(byte())]
        it.failures = [(byte(), *divmod(byte(), 64)) for _ in range(byte())]
    it.start = number() if file.tell() < len(packet) else None
    it.data = file.read()
    return it


def burst(packet, number, mode="qpsk-1/2", parts=None, attempt=0, asks=True, addresses=(1, 2)):
    low, high = sorted(addresses)
    pair = (high * (high - 1) // 2 + low) % 127 + 1
    first, last = parts or (0, 0)
    field = first << 14 | last << 12 | attempt << 10 | asks << 9 | (addresses[0] == low) << 7 | pair
    code = None
    if parts:
        codes = station_codes.chain(mode, len(packet))
        piece = slice(*(codes[0].n // 4 * QUARTERS[part] for part in (first, last + 1)))
        code = SimpleNamespace(
            k=codes[0].k, fingerprint="0" * 8, encode=lambda bits: codes[-1].encode(bits)[:, piece]
        )
    fields = dict(kind=1 + burst_model.MODES.index(mode), part=bool(parts), number=number % 256)
    return burst_model.burst_2(packet, mode, code, sps=4, **fields, ending=field)
