# SPDX-License-Identifier: GPL-3.0-or-later
"""Code files, as docs/formats.md describes them."""
import json
import os
import re
import reprlib
import textwrap
from typing import Any, Optional

from .text import LARGEST_FILE, Path, read_json, write_text

FORMAT = "mkpolar-code"
PLAIN_VERSION = 1
PRECODED_VERSION = 2  # adds constraints and systematic
VERSION = 3  # adds POSITION_LISTS
SHIPPED = "tuned:"
SHIPPED_FOLDER = os.path.join(os.path.dirname(os.path.realpath(__file__)), os.pardir, "codes")
REQUIRED = ("n", "k", "kernels", "info_set")
OPTIONAL = ("crc", "rate_matching", "bit_reversed", "systematic")
POSITION_LISTS = ("sent_positions", "message_positions", "systematic_positions")
CRC_KEYS = ("width", "polynomial", "start")
# How the set was found: the file's key, and Code's argument.
ORIGIN = {
    "method": "design",
    "ebn0": "design_ebn0",
    "psi": "psi",
    "estimator": "estimator",
    "frames": "design_frames",
    "seed": "design_seed",
    "list_size": "design_list_size",
}
CHANNEL = {
    "channel": "design_channel",
    "probability": "design_probability",
    "modulation": "design_modulation",
}
EVOLVED = "density_evolution"
ARGUMENTS = (*REQUIRED, *OPTIONAL, "constraints", *ORIGIN.values(), *CHANNEL.values())


def _origin(code: dict[str, Any], is_plain: bool) -> dict[str, Any]:
    origin = {key: code[name] for key, name in ORIGIN.items()}
    if code["estimator"] == "density-evolution":
        # Earlier releases pass over this key, and take the set as an explicit one.
        origin.update({key: code[name] for key, name in CHANNEL.items()})
        if origin["probability"] is not None:
            origin["ebn0"] = None
        del origin["estimator"], origin["seed"]
        return {EVOLVED: {key: value for key, value in origin.items() if value is not None}}
    if is_plain:  # version 1 knows neither of these
        del origin["list_size"]
        origin["method"] = origin["method"].replace("precoded", "auto")
    return origin


def write(path: Path, code: dict[str, Any], fingerprint: str) -> None:
    """`code` has Code's ARGUMENTS, with the kernels as matrices, and its POSITION_LISTS."""
    constraints = code["constraints"]
    lists = [name for name in POSITION_LISTS if code[name]]
    is_plain = not constraints and not code["systematic"] and not lists
    fields = {
        key: json.dumps(value)
        for key, value in {
            "format": FORMAT,
            "version": PLAIN_VERSION if is_plain else VERSION if lists else PRECODED_VERSION,
            "fingerprint": fingerprint,
            "n": code["n"],
            "k": code["k"],
            "crc": code["crc"] and dict(zip(CRC_KEYS, code["crc"])),
            "rate_matching": code["rate_matching"],
            "bit_reversed": code["bit_reversed"],
            **({"systematic": True} if code["systematic"] else {}),
            "design": _origin(code, is_plain),
        }.items()
    }
    matrices = ",\n".join("    " + json.dumps(matrix) for matrix in code["kernels"])
    fields["kernels"] = f"[\n{matrices}\n  ]"
    for name in "info_set", *lists:
        indices = textwrap.fill(
            ", ".join(map(str, code[name])), 100, initial_indent="    ", subsequent_indent="    "
        )
        fields[name] = f"[\n{indices}\n  ]"
    if constraints:
        lines = ",\n".join(
            f'    "{position}": {json.dumps(sources)}' for position, sources in constraints.items()
        )
        fields["constraints"] = f"{{\n{lines}\n  }}"
    body = ",\n".join(f'  "{key}": {text}' for key, text in fields.items())
    if len(body) > LARGEST_FILE - 8:
        raise ValueError(
            f"this code's constraints take {len(body) >> 20} MB, and a code file holds "
            f"{LARGEST_FILE >> 20}; keep the arguments that made it instead"
        )
    write_text(path, f"{{\n{body}\n}}\n")


def _as_meant(value: Any) -> Any:
    """Hands and other tools put quotes round numbers, and change the case of words."""
    if isinstance(value, list):
        return [item if isinstance(item, (int, dict)) else _as_meant(item) for item in value]
    if isinstance(value, dict):
        return {key: _as_meant(item) for key, item in value.items()}
    if not isinstance(value, str):
        return value
    word = value.strip().lower()
    if re.fullmatch(r"0x[0-9a-f]{1,16}|[0-9]{1,20}", word):
        return int(word, 16 if "x" in word else 10)
    if re.fullmatch(r"-?[0-9]{1,20}(\.[0-9]*)?", word):
        return float(word)
    return {"true": True, "false": False, "null": None, "none": None}.get(word, word)


def _parse(given: Any) -> dict[str, Any]:
    if not isinstance(given, dict) or str(given.get("format")).strip().lower() != FORMAT:
        raise ValueError(f'it is not a code file, which has "format": "{FORMAT}"')
    try:
        fields = {**_as_meant(given), "fingerprint": given.get("fingerprint")}
    except RecursionError:
        raise ValueError("it is nested too deeply to be a code file") from None
    version = fields.get("version")
    if isinstance(version, (int, float)) and version > VERSION:
        raise ValueError(
            f"its version is {version}, and this mkpolar reads versions up to {VERSION}; "
            "upgrade mkpolar to read the newer version"
        )
    if version not in (PLAIN_VERSION, PRECODED_VERSION, VERSION):
        shown = json.dumps(given["version"])[:20] if "version" in given else "missing"
        raise ValueError(f'"version" is {shown}; use {PLAIN_VERSION} to {VERSION}')
    if fields.get("rate_matching") not in (None, "puncture", "shorten"):
        raise ValueError(
            f'"rate_matching" is {json.dumps(given["rate_matching"])[:20]}; use null, "puncture" '
            'or "shorten"'
        )
    for key in "bit_reversed", "systematic":
        if fields.get(key) not in (None, False, True):
            raise ValueError(f'"{key}" is {json.dumps(given[key])[:20]}; use true or false')
    return fields


def _constraints(listed: Any) -> dict[int, Any]:
    if not isinstance(listed, dict):
        raise ValueError(
            f'"constraints" is {reprlib.repr(listed)}; use an object such as {{"9": [3, 5]}}'
        )
    constraints: dict[int, Any] = {}
    for key, sources in listed.items():
        if not re.fullmatch(r"\s*-?[0-9]{1,18}\s*", key):
            raise ValueError(f'a constraint is on "{key[:20]}"; use the number of a frozen input')
        if constraints.setdefault(int(key), sources) != sources:
            raise ValueError(f"input {int(key)} has two constraints; keep one")
    return constraints


def _origin_arguments(origin: Any, title: str = "design") -> dict[str, Any]:
    if not isinstance(origin, dict):
        raise ValueError(f'"{title}" is {reprlib.repr(origin)}; use an object, or remove it')
    if title != EVOLVED and origin.get(EVOLVED) is not None:
        return {**_origin_arguments(origin[EVOLVED], EVOLVED), "estimator": "density-evolution"}
    names = {**ORIGIN, **CHANNEL}
    return {name: origin[key] for key, name in names.items() if origin.get(key) is not None}


def shipped() -> list[tuple[int, ...]]:
    """Each code's n and k, and its list size unless that is 32."""
    found = (re.fullmatch(r"tuned-([-\d]+)\.json", name) for name in os.listdir(SHIPPED_FOLDER))
    return sorted(tuple(map(int, match[1].split("-"))) for match in found if match)


def nr_code_named(path: Path) -> Optional[tuple[int, int, str, int]]:
    """n, k, the channel and the RNTI, if it is the name of a 5G code and of no file."""
    if not isinstance(path, str) or not re.match("(?i)nr-\\w+(:|$)", path) or os.path.exists(path):
        return None
    name, number = path.replace(" ", "").lower(), r"(0x[0-9a-f]{1,8}|[0-9]{1,9})"
    if name == "nr-bch":
        return 864, 32, "bch", 0
    if not (parts := re.fullmatch(f"nr-(uci|dci|bch):{number},{number}(?:,{number})?", name)):
        raise ValueError(
            "it names no 5G code; use nr-uci:N,K, nr-dci:N,K,RNTI or nr-bch, with 0x before hex"
        )
    n, k, rnti = (_as_meant(text or "0") for text in parts.groups()[1:])
    return n, k, parts[1], rnti


def _resolve(path: Path) -> Path:
    if not isinstance(path, str) or not path.startswith(SHIPPED) or os.path.exists(path):
        return path
    names = [SHIPPED + ",".join(map(str, numbers)) for numbers in shipped()]
    if path.replace(" ", "") not in names:
        raise ValueError(f"no such code comes with mkpolar; use one of {' '.join(names)}")
    return os.path.join(SHIPPED_FOLDER, re.sub("[:,]", "-", path.replace(" ", "")) + ".json")


def read(path: Path) -> tuple[dict[str, Any], Optional[str]]:
    """Code's arguments, and the fingerprint that the file claims."""
    fields = _parse(read_json(_resolve(path)))
    for key in REQUIRED:
        if fields.get(key) is None:
            raise ValueError(f'"{key}" is missing')
    known = {
        *REQUIRED,
        *OPTIONAL,
        *POSITION_LISTS,
        "constraints",
        "format",
        "version",
        "fingerprint",
        "design",
        "comment",
    }
    if unknown := sorted(set(fields) - known):
        raise ValueError(
            f'"{unknown[0]}" is not a field; the fields are {", ".join(sorted(known))}'
        )
    keys = REQUIRED + OPTIONAL + POSITION_LISTS
    arguments = {key: fields[key] for key in keys if fields.get(key) is not None}
    listed = fields.get("constraints")
    arguments["constraints"] = {} if listed is None else _constraints(listed)
    if isinstance(arguments.get("crc"), dict):
        arguments["crc"] = [fields["crc"].get(key) for key in CRC_KEYS]
    arguments.update(_origin_arguments(fields.get("design") or {}))
    fingerprint = fields.get("fingerprint")
    return arguments, None if fingerprint is None else str(fingerprint).lower()
