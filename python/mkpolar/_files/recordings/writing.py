# SPDX-License-Identifier: GPL-3.0-or-later
"""Writing samples in the format that a file's name implies."""
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Optional

from ..text import check_writable, is_special, replacing, write_text
from . import CONTAINERS, foreign, format_by_name, head_of, sigmf, sigmf_archive
from .samples import RAW_TYPES, Recording, raw_writer


def plan_recording(path: str, given: Optional[str]) -> Recording:
    """A raw format that is given beside a container's name is that of the samples in it."""
    named = format_by_name(path)
    if given in CONTAINERS and named not in (None, "wav" if given == "audio" else given):
        raise ValueError(f"--format is {given}, but the name {path} implies {named}; change one")
    container = next((name for name in (given, named) if name in CONTAINERS), None)
    name = next((name for name in (given, named) if name in RAW_TYPES), None)
    if not given and foreign.is_named(path):
        # It is no error, since tx was released writing cf32 under any name that it did not know.
        warnings.warn(f"tx cannot write the format that the name {path} implies, and writes cf32")
    if container is None:
        return Recording(path, "raw", RAW_TYPES[name or "cf32"])
    types = CONTAINERS[container].types
    if not types:
        raise ValueError(f"cannot write {path} in that format; use cf32, cs16, wav or sigmf")
    if name and name not in types:
        raise ValueError(f"{path} cannot hold {name}; use " + ", ".join(types))
    kind = RAW_TYPES[name or types[0]]
    if container != "sigmf":
        return Recording(path, container, kind, is_real=container == "audio")
    if is_special(path):
        raise ValueError("SigMF is two files, and cannot go to a pipe; use a raw --format")
    if os.path.isfile(path) and sigmf_archive.has_header(head_of(path)):
        raise ValueError(f"{path} is an archive, and tx writes two files; choose another name")
    meta_path, data_path = sigmf.pair(path)
    return Recording(data_path, container, kind, header_path=meta_path)


@contextmanager
def recording_writer(planned: Recording) -> Iterator[Callable[[Any], Any]]:
    """Nothing takes the file's name until all of it is written."""
    container = CONTAINERS.get(planned.container.lower())
    writer = raw_writer if planned.container == "raw" else container and container.write
    if not writer:
        raise ValueError(f"cannot write {planned.path} as {planned.container}")
    for path in planned.files:
        check_writable(path)
    with replacing(planned.path) as file, writer(file, planned) as write:
        yield write
    if planned.header_path:
        write_text(planned.header_path, sigmf.to_text(sigmf.describe(planned, planned.header_path)))
