# SPDX-License-Identifier: GPL-3.0-or-later
"""Code files, as docs/formats.md describes them."""
import json
import textwrap
from typing import TYPE_CHECKING, Any, Optional

from ._text import Path, read_text, write_text

if TYPE_CHECKING:
    from ._code import Code

FORMAT = "mkpolar-code"
VERSION = 1
REQUIRED = ("n", "k", "kernels", "info_set")
OPTIONAL = ("crc", "rate_matching", "bit_reversed")
CRC_KEYS = ("width", "polynomial", "start")
# How the set was found: the file's key, and Code's argument.
ORIGIN = {
    "method": "design",
    "ebn0": "design_ebn0",
    "psi": "psi",
    "estimator": "estimator",
    "frames": "design_frames",
    "seed": "design_seed",
}


def write(path: Path, code: "Code") -> None:
    fields = {
        key: json.dumps(value)
        for key, value in {
            "format": FORMAT,
            "version": VERSION,
            "fingerprint": code.fingerprint,
            "n": code.n,
            "k": code.k,
            "crc": code.crc and dict(zip(CRC_KEYS, code.crc)),
            "rate_matching": code.rate_matching,
            "bit_reversed": code.bit_reversed,
            "design": {key: getattr(code, name) for key, name in ORIGIN.items()},
        }.items()
    }
    matrices = ",\n".join("    " + json.dumps(matrix) for matrix in code.kernel_matrices)
    indices = textwrap.fill(
        ", ".join(map(str, code.info_set)), 100, initial_indent="    ", subsequent_indent="    "
    )
    fields.update(kernels=f"[\n{matrices}\n  ]", info_set=f"[\n{indices}\n  ]")
    body = ",\n".join(f'  "{key}": {text}' for key, text in fields.items())
    write_text(path, f"{{\n{body}\n}}\n")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields and fields[key] != value:
            raise ValueError(f'"{key}" appears twice with different values; keep one')
        fields[key] = value
    return fields


def _parse(text: str) -> dict[str, Any]:
    try:
        fields = json.loads(text, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        unclosed = text.lstrip().startswith("{") and text.count("{") > text.count("}")
        raise ValueError(
            f"it is {'truncated' if unclosed else 'not valid JSON'} "
            f"(line {error.lineno}: {error.msg})"
        ) from None
    except RecursionError:
        fields = None
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise ValueError(f'it is not a code file, which has "format": "{FORMAT}"')
    version = fields.get("version")
    if version != VERSION:
        newer = isinstance(version, (int, float)) and version > VERSION
        raise ValueError(
            f"its version is {version!r}, and this mkpolar reads version {VERSION}"
            + ("; upgrade mkpolar to read the newer version" if newer else "")
        )
    return fields


def read(path: Path) -> tuple[dict[str, Any], Optional[str]]:
    """Code's arguments, and the fingerprint that the file claims."""
    fields = _parse(read_text(path))
    for key in REQUIRED:
        if fields.get(key) is None:
            raise ValueError(f'"{key}" is missing')
    known = {*REQUIRED, *OPTIONAL, "format", "version", "fingerprint", "design", "comment"}
    if unknown := sorted(set(fields) - known):
        raise ValueError(
            f'"{unknown[0]}" is not a field; the fields are {", ".join(sorted(known))}'
        )
    arguments = {key: fields[key] for key in REQUIRED + OPTIONAL if fields.get(key) is not None}
    if isinstance(arguments.get("crc"), dict):
        arguments["crc"] = [fields["crc"].get(key) for key in CRC_KEYS]
    origin = fields.get("design") or {}
    if not isinstance(origin, dict):
        raise ValueError(f'"design" is {origin!r}; use an object, or remove it')
    arguments.update(
        {name: origin[key] for key, name in ORIGIN.items() if origin.get(key) is not None}
    )
    fingerprint = fields.get("fingerprint")
    return arguments, None if fingerprint is None else str(fingerprint).lower()
