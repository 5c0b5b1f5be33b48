# SPDX-License-Identifier: GPL-3.0-or-later
"""A SigMF archive, which is a tar file. Its samples are read where they lie."""
import os
import posixpath
import tarfile
import tempfile
from itertools import islice
from typing import Any

from ..text import LARGEST_FILE, blame, read_json
from . import sigmf
from .samples import Recording, present_part

MOST_MEMBERS = 10000
UNPACK = "unpack it with tar -xf, and name the recording in it"


def has_header(head: bytes) -> bool:
    return head[257:262] == b"ustar"


def _members(path: str) -> tuple[dict[str, tarfile.TarInfo], bool]:
    """Its files by name, and whether it ends as it should."""
    members, end = {}, 0
    try:
        with tarfile.open(path, "r:") as archive:
            for member in islice(archive, MOST_MEMBERS):
                end = archive.offset
                # macOS adds a file of attributes beside each.
                if member.isfile() and not posixpath.basename(member.name).startswith("._"):
                    members[posixpath.normpath(member.name)] = member
    except (tarfile.TarError, ValueError):
        return members, False
    with open(path, "rb") as file:
        return members, os.pread(file.fileno(), 2, end) == bytes(2)


def _document(path: str, member: tarfile.TarInfo) -> Any:
    with open(path, "rb") as archive, tempfile.NamedTemporaryFile() as copy:
        length = min(member.size, LARGEST_FILE + 1)
        if copy.write(os.pread(archive.fileno(), length, member.offset_data)) < length:
            raise ValueError("it is truncated, where the archive ends")
        copy.flush()
        return read_json(copy.name)


def read(path: str) -> Recording:
    members, is_whole = _members(path)
    state = "it is a tar archive that" if is_whole else "it is a truncated or damaged archive that"
    names = [name for name in members if name.lower().endswith(sigmf.META)]
    if not names:
        raise ValueError(f"{state} holds no {sigmf.META} file; {UNPACK}")
    if len(names) > 1:
        listed = ", ".join(map(repr, names[:3])) + ", ..." * (len(names) > 3)
        raise ValueError(f"it holds {len(names)} recordings ({listed}); {UNPACK}")
    folder, meta_name = posixpath.split(names[0])
    ending = sigmf.DATA.upper() if meta_name.endswith(sigmf.META.upper()) else sigmf.DATA

    def find(name: str) -> sigmf.Dataset:
        member = members.get(posixpath.join(folder, name))
        if member is None:
            raise ValueError(f"its samples should be in {name!r}, but {state} lacks them")
        if member.issparse():
            raise ValueError(f"{name!r} is stored with holes; {UNPACK}")
        return sigmf.Dataset(path, *present_part(path, member.offset_data, member.size))

    with blame(ascii(meta_name)):
        document = _document(path, members[names[0]])
        recording = sigmf.interpret(document, meta_name[: -len(sigmf.META)] + ending, find)
    recording.container = "SigMF archive"
    return recording
