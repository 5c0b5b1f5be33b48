# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists the public surface, a fact a line. To record additions:

scripts/env python3 tests/python/surface.py > tests/data/surface.txt
"""
import argparse
import dataclasses
import inspect
import re
import shutil
from pathlib import Path

import yaml
from gnuradio import mkpolar
from gnuradio.mkpolar._cli import build_parser

from tools import ROOT, run

BUILD = Path(shutil.which("mkpolar")).parents[1]


def exported(library):
    lines = run(
        "nm", "--dynamic", "--defined-only", "--demangle", BUILD / library
    ).stdout.splitlines()
    return {line.split(" ", 2)[2] for line in lines}


def c_facts():
    text = " ".join(
        re.sub(r"//.*", "", path.read_text()) for path in sorted(ROOT.glob("include/mkpolar/*.h"))
    )
    yield from (
        f"c {name} {value}" for name, value in re.findall(r"#define (MKP_MAX\w+) (\d+)", text)
    )
    text = " ".join(re.sub(r"#.*", "", text).split())
    yield from (f"c {name} {value}" for name, value in re.findall(r"(MKP_\w+) = (\d+)", text))
    yield from (f"c {declaration}" for declaration in re.findall(r"MKP_API ([^;]+);", text))
    for name, body in re.findall(r"typedef struct (\w+) {([^}]+)}", text):
        yield from (
            f"c {name} field {index}: {field.strip()}"
            for index, field in enumerate(body.split(";")[:-1])
        )


def parameters_of(function):
    try:
        return [
            (
                p.name + "*" * (p.kind == p.KEYWORD_ONLY),
                "" if p.default is p.empty else repr(p.default),
            )
            for p in inspect.signature(function).parameters.values()
        ]
    except ValueError:  # pybind11 has only the docstring
        return re.findall(r"(\w+): [^=,)]+(?:= ([^,)]+))?", function.__doc__.splitlines()[0])


def python_facts():
    members = {}
    for name in mkpolar.__all__:
        item = getattr(mkpolar, name)
        members[name] = item
        if dataclasses.is_dataclass(item):
            members.update({f"{name}.{field.name}": None for field in dataclasses.fields(item)})
        if inspect.isclass(item):
            members.update(
                {
                    f"{name}.{member}": getattr(item, member)
                    for member in [*vars(item), *getattr(item, "_fields", ())]
                    if not member.startswith("_")
                    or member == "__init__"
                    and not name.startswith("fec_")
                }
            )
    for name, item in members.items():
        yield f"python {name}"
        if callable(item) and not inspect.isclass(item):
            for index, (parameter, default) in enumerate(parameters_of(item)):
                place = "keyword" if parameter.endswith("*") else index
                yield f"python {name} {place}: {parameter.rstrip('*')}" + (
                    f" = {default}" if default else ""
                )


def grc_facts():
    for path in sorted(ROOT.glob("grc/**/*.block.yml")):
        block = yaml.safe_load(path.read_text())
        for parameter in block["parameters"]:
            prefix = f"grc {block['id']} {parameter['id']}"
            yield f"{prefix}: {parameter['dtype']} = {parameter.get('default')}"
            yield from (f"{prefix} option {option}" for option in parameter.get("options", []))
        for side in "inputs", "outputs":
            yield from (
                f"grc {block['id']} {side} {port.get('id') or port['dtype']}"
                for port in block.get(side, [])
            )


def command_parsers():
    return next(
        action.choices
        for action in build_parser()._actions
        if isinstance(action, argparse._SubParsersAction)
    )


def cli_facts():
    for command, parser in command_parsers().items():
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"cli {command} {flag} = {action.default}" + " (required)" * action.required
                yield from (
                    f"cli {command} {flag} choice {choice}" for choice in action.choices or []
                )


def facts():
    return [*c_facts(), *python_facts(), *grc_facts(), *cli_facts()]


if __name__ == "__main__":
    print(*facts(), sep="\n")
