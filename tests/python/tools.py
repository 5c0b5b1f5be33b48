# SPDX-License-Identifier: GPL-3.0-or-later
"""Plain models to hold the product against, and ways of running it."""
import csv
import itertools
import json
import math
import re
import subprocess
import sys
from functools import reduce
from pathlib import Path

import numpy as np

from forked_command import run_forked

TIMEOUT = 240
PRINT_STATUS = "\nprint(open('/proc/self/status').read())"
ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "tests" / "data"
VECTORS = json.loads((DATA / "vectors.json").read_text())
KERNELS = {
    2: [[1, 0], [1, 1]],
    3: [[1, 1, 1], [1, 0, 1], [0, 1, 1]],
    5: [[1, 1, 1, 1, 1], [1, 0, 0, 0, 0], [1, 0, 0, 1, 0], [1, 1, 1, 0, 0], [0, 0, 1, 1, 1]],
}
OWN_KERNEL = [[1, 0, 0, 0], [1, 0, 1, 0], [1, 1, 0, 0], [1, 1, 1, 1]]
KERNEL_3 = [[1, 0, 0], [1, 1, 0], [1, 0, 1]]
KERNEL_7 = [
    [*map(int, row)] for row in "1000000 1100000 1010000 1001000 1110100 1101010 1011001".split()
]


def transform(kernels):
    return reduce(np.kron, (np.array(KERNELS[k] if isinstance(k, int) else k) for k in kernels))


def length_of(kernels):
    return math.prod(kernel if isinstance(kernel, int) else len(kernel) for kernel in kernels)


def random_kernel(size, random):
    """An invertible matrix polarises unless its columns can be put in upper triangular order."""
    while True:
        rows = random.integers(0, 2, (size, size))
        last_ones = {size - rows[::-1, column].argmax() for column in range(size)}
        if round(np.linalg.det(rows)) % 2 and len(last_ones) < size:
            return rows.tolist()


def all_words(k):
    return np.arange(2**k)[:, None] >> np.arange(k) & 1


def least_weight(generator):
    """By brute force: over all words, or for a high rate over ever heavier patterns."""
    k, n = generator.shape
    if k <= 16:
        return int((all_words(k)[1:] @ generator % 2).sum(axis=1).min())
    basis = []

    def remainder(word):
        for row in basis:
            word = min(word, word ^ row)
        return word

    for row in generator:
        basis.append(remainder(int("".join(map(str, row)), 2)))
    syndromes = [remainder(1 << position) for position in range(n)]
    return next(
        weight
        for weight in itertools.count(1)
        if any(reduce(int.__xor__, some) == 0 for some in itertools.combinations(syndromes, weight))
    )


def sigma_of(code, ebn0):
    return math.sqrt(code.n / (2 * code.k * 10 ** (ebn0 / 10)))


def noisy(code, ebn0, frames, random):
    """Random payloads, and their BPSK symbols with noise."""
    bits = random.integers(0, 2, (frames, code.k), dtype=np.uint8)
    noise = sigma_of(code, ebn0) * random.standard_normal((frames, code.n))
    return bits, (2.0 * code.encode(bits) - 1 + noise).astype(np.float32)


def block_errors(decoder, bits, soft):
    return int((decoder.decode(soft).bits != bits).any(axis=-1).sum())


def reference_rows(source):
    lines = (ROOT / "docs" / "studies" / "reference-bler.csv").read_text().splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return [row for row in rows if row["source"] == source]


def checked(result, status):
    assert result.returncode == status, result.stdout[-3000:] + result.stderr[-3000:]
    return result


def peak_kilobytes(program, *arguments):
    """Of some Python. Its ru_maxrss would start at this process's size, and hide a growth."""
    status = run(sys.executable, "-c", program + PRINT_STATUS, *arguments).stdout
    return int(re.search(r"VmHWM:\s*(\d+)", status)[1])


def run(*command, status=0, **settings):
    words = [str(word) for word in command]
    return checked(
        subprocess.run(words, capture_output=True, text=True, timeout=TIMEOUT, **settings), status
    )


def cli(line, status=0, **settings):
    if settings:
        result = run("mkpolar", *line.split(), status=status, **settings)
    else:
        result = checked(run_forked(line.split(), TIMEOUT), status)
    assert "Traceback" not in result.stderr
    return result
