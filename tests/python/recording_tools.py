# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading recordings back, and writing them as other programs do."""
import io
import json
import struct
import tarfile
import warnings
import zlib

import numpy as np
from gnuradio.mkpolar._files.recordings import open_recording

RATE = 2400000


def integers(samples, kind):
    limits = np.iinfo(kind)
    half = (limits.max - limits.min + 1) / 2
    return np.rint(samples.view("f4") * half + (0 if limits.min else half - 0.5)).astype(kind)


def read(path, given=None):
    recording = open_recording(str(path), given)
    return recording, np.concatenate([*recording.chunks(), np.zeros(0, np.complex64)])


def check(path, samples, rate=RATE, error=0, given=None):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        recording, found = read(path, given)
    assert (recording.rate, recording.samples, len(found)) == (rate, len(samples), len(samples))
    assert np.abs(found - samples).max() <= error
    return recording


def chunk(name, body):
    return struct.pack("<4sI", name, len(body)) + body + bytes(len(body) % 2)


def wav_of(*chunks, channels=2):
    fields = struct.pack("<HHIIHH", 1, channels, RATE, 2 * channels * RATE, 2 * channels, 16)
    return chunk(b"RIFF", b"".join([b"WAVE", chunk(b"fmt ", fields), *chunks]))


def kiwi_blocks(data):
    for first in range(0, len(data), 2048):
        stamp = struct.pack("<BxII", 0, 400000, first)
        yield chunk(b"kiwi", stamp) + chunk(b"data", data[first : first + 2048])


def sdriq_header(bits, rate=RATE, centre=10489550000, milliseconds=1766577600000):
    fields = struct.pack("<IQQI4x", rate, centre, milliseconds, bits)
    return fields + struct.pack("<I", zlib.crc32(fields))


def sigmf_text(captures=((0, 915e6),)):
    top = {"core:datatype": "ci16_le", "core:sample_rate": RATE, "core:version": "1.2.0"}
    listed = [{"core:sample_start": start, "core:frequency": centre} for start, centre in captures]
    return json.dumps({"global": top, "captures": listed, "annotations": []})


def tar_of(members, form=tarfile.PAX_FORMAT):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w", format=form) as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return file.getvalue()
