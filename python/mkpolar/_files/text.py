# SPDX-License-Identifier: GPL-3.0-or-later
"""The one place where text files are read, and where files are written without risk."""
import codecs
import json
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, BinaryIO, Union

Path = Union[str, "os.PathLike[str]"]

LARGEST_FILE = 64 << 20
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


@contextmanager
def blame(path: Path) -> Iterator[None]:
    """Puts the file's name in front of a complaint about its contents."""
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None


def _encoding(data: bytes) -> str:
    for mark, encoding in MARKS:
        if data.startswith(mark):
            return encoding
    if data[:2].count(0) == 1:  # our files begin in ASCII
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def read_text(path: Path) -> str:
    """The text, with plain newlines, however an editor or spreadsheet saved it."""
    with open(os.fspath(path), "rb") as file:
        data = file.read(LARGEST_FILE + 1)
    if len(data) > LARGEST_FILE:
        raise ValueError(f"it is over {LARGEST_FILE >> 20} MB, so it is no mkpolar file")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError("it is a workbook or an archive; save it as plain text or CSV")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ValueError(f"it is truncated or damaged {encoding.upper()} text") from None
        text = data.decode("cp1252", "replace")  # all that matters in our files is ASCII
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise ValueError("it is not a text file")
    if not text.strip():
        raise ValueError("it is empty")
    return text


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields and fields[key] != value:
            raise ValueError(f'"{key}" appears twice with different values; keep one')
        fields[key] = value
    return fields


def read_json(path: Path) -> Any:
    text = read_text(path)
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        unclosed = text.lstrip().startswith("{") and text.count("{") > text.count("}")
        raise ValueError(
            f"it is {'truncated' if unclosed else 'not valid JSON'} "
            f"(line {error.lineno}: {error.msg})"
        ) from None
    except RecursionError:
        return None


def check_writable(path: Path) -> None:
    """Fails now, and not after a long run, if replacing() would."""
    target = os.path.realpath(path)
    folder = os.path.dirname(target)
    if os.path.isdir(target) or not os.fspath(path):
        raise ValueError(f"'{os.fspath(path)}' is a folder; name a file")
    if not os.path.isdir(folder):
        raise ValueError(f"cannot write {os.fspath(path)}: there is no folder {folder}")
    if not os.access(path if is_special(path) else folder, os.W_OK):
        raise ValueError(f"cannot write {os.fspath(path)}: permission denied")


def is_special(path: Path) -> bool:
    """A pipe or a device, which must be written to and not replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is completely written."""
    if is_special(path):
        with open(path, "wb") as file:
            yield file
        return
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".mkpolar-{secrets.token_hex(4)}")
    try:
        with open(temporary, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            shutil.copymode(target, temporary)
        os.replace(temporary, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, os.fspath(path)) from None
    finally:
        with suppress(FileNotFoundError):
            os.remove(temporary)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())
