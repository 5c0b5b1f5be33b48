# SPDX-License-Identifier: GPL-3.0-or-later
"""C++ for GRC's templates. Each argument is a parameter's text, and calling it gives its value.

GRC declares a variable as a number or a string, so an object stands beside it, as ID_object.
"""
import json
import textwrap
from collections.abc import Iterable
from typing import Any, Optional

from .. import _arguments as check
from .._channels import MODULATIONS
from .._code import POSITION_LISTS, Code, own_lists

Parameters = dict[str, Any]
CHANNEL_CONSTANTS = {
    "rayleigh": "MKP_CHANNEL_RAYLEIGH",
    "bec": "MKP_CHANNEL_ERASURE",
    "bsc": "MKP_CHANNEL_BINARY_SYMMETRIC",
}


def _list(values: Iterable[Any]) -> str:
    return "{" + textwrap.fill(", ".join(map(str, values)), 90, subsequent_indent=8 * " ") + "}"


def _constant(prefix: str, name: str) -> str:
    return f"MKP_{prefix}_{name.upper().replace('-', '_')}"


def flag(parameter: Any) -> str:
    return "true" if parameter() else "false"


def string(parameter: Any) -> str:
    """A variable or parameter of the flowgraph stays one."""
    return (
        str(parameter) if parameter.isidentifier() else json.dumps(parameter(), ensure_ascii=False)
    )


def _arrays(kernels: Any, info_set: Any, constraints: Any) -> list[str]:
    lines = []
    if kernels is not None:
        matrices = check.kernels(kernels)
        lines += [
            f"const uint8_t matrix_{i}_[] = {_list(entries)};"
            for i, (_, entries) in enumerate(matrices)
            if entries
        ]
        each = (
            f"{{{size}, {f'matrix_{i}_' if entries else 'nullptr'}}}"
            for i, (size, entries) in enumerate(matrices)
        )
        lines += [f"const mkp_kernel kernels_[] = {_list(each)};", "s_.kernels = kernels_;"]
        lines.append(f"s_.kernel_count = {len(matrices)};")
    if info_set is not None:
        rows = check.indices("info_set", info_set)
        lines += [f"const int info_set_[] = {_list(rows)};", "s_.info_set = info_set_;"]
        lines.append(f"s_.info_count = {len(rows)};")
    if constraints is not None:
        sums = [(row, sources) for row, sources in check.constraints(constraints) if sources]
        lines += [f"const int sum_{row}_[] = {_list(sources)};" for row, sources in sums]
        entries = [f"{{{row}, {len(sources)}, sum_{row}_}}" for row, sources in sums]
        lines.append(f"const mkp_constraint constraints_[] = {_list(entries or ['{}'])};")
        lines += ["s_.constraints = constraints_;", f"s_.constraint_count = {len(sums)};"]
    return lines


def _position_lists(lists: dict[str, Any]) -> list[str]:
    return [
        f"const int {name}_[] = {_list(check.indices(name, positions))};\ns_.{name} = {name}_;"
        for name, positions in lists.items()
        if positions is not None
    ]


def _called_at_once(lines: list[str]) -> str:
    return "[&] {\n" + textwrap.indent("\n".join(lines), 8 * " ") + "\n    }()"


def _make_code(fields: dict[str, Optional[str]], arrays: list[str]) -> str:
    """Its own names end in _, lest they hide the flowgraph's."""
    lines = ["mkp_code_settings s_{};", "s_.size = sizeof s_;", *arrays]
    lines += [
        f"s_.{name} = {text};" for name, text in fields.items() if text not in (None, "false")
    ]
    return _called_at_once([*lines, "return gr::mkpolar::code::make(s_);"])


def _crc(value: Any) -> Optional[str]:
    return None if value is None else "{{{}, {:#x}u, {:#x}u}}".format(*check.crc(value))


def spelled_out(code: Code) -> str:
    """It depends on no design rule and no file."""
    fields = {
        "n": str(code.n),
        "k": str(code.k),
        "crc": _crc(code.crc),
        "rate_matching": code.rate_matching and _constant("RATE_MATCHING", code.rate_matching),
        "bit_reversed": json.dumps(code.bit_reversed),
        "systematic": json.dumps(code.systematic),
    }
    lists = _position_lists({name: getattr(code, name) for name in own_lists(code)})
    return _make_code(fields, _arrays(code.kernels, code.info_set, code.constraints) + lists)


def designed(given: Parameters) -> str:
    """Numbers keep their expressions, so that the program's options reach them."""
    if given["extends"]() is not None:
        return f"{code(given['extends'])}->extended({given['more']})"
    design = given["design"]()
    fields: dict[str, Optional[str]] = {"n": given["n"], "k": given["k"]}
    fields["crc"] = _crc(given["crc"]())
    for name in "design", "rate_matching", "estimator":
        fields[name] = given[name]() and _constant(name.upper(), given[name]())
    for name in "bit_reversed", "search_order", "exact_length", "systematic":
        fields[name] = flag(given[name])
    for name in "design_ebn0", "psi":
        if given[name]() is not None and (name != "psi" or design == "hybrid"):
            fields.update({f"has_{name}": "true", name: given[name]})
    if given["design_probability"]() is not None:
        fields.update(has_design_probability="true", design_probability=given["design_probability"])
    fields["design_channel"] = CHANNEL_CONSTANTS.get(given["design_channel"]())
    bits = MODULATIONS[given["design_modulation"]()]
    fields["design_bits_per_symbol"] = str(bits) if bits > 1 else None
    fields["design_list_size"] = given["design_list_size"] if design == "precoded" else None
    for name in "design_frames", "design_seed", "convolution":
        fields[name] = f"{int(given[name]())}u" if given[name]() else None
    lists = {name: given[name]() for name in POSITION_LISTS}
    info_set = lists["message_positions"] if given["info_set"]() is None else given["info_set"]()
    arrays = _arrays(given["kernels"](), info_set, given["constraints"]())
    return _make_code(fields, arrays + _position_lists(lists))


def code(parameter: Any) -> str:
    if parameter() is None:
        return "nullptr"
    return f"{parameter}_object" if parameter.isidentifier() else spelled_out(parameter())


def decoder(given: Parameters) -> dict[str, str]:
    """The fields of a block's decoder settings, for create()."""
    fields = {
        "list_size": given["list_size"],
        "arithmetic": _constant("ARITHMETIC", given["arithmetic"]()),
        "adaptive": flag(given["adaptive"]),
        "approximate_t5": flag(given["approximate_t5"]),
    }
    if "algorithm" in given:
        fields["algorithm"] = _constant("ALGORITHM", given["algorithm"]())
    if "soft_output" in given and given["soft_output"]():
        fields["soft_output"] = "true"
        if given["llr_scale"]() is not None:
            fields["llr_scale"] = given["llr_scale"]
    return {f"decoder.{name}": text for name, text in fields.items()}


def create(block: str, **fields: str) -> str:
    """An expression that fills in the block's settings and makes it."""
    lines = [f"gr::mkpolar::{block}::settings b_;"]
    lines += [f"b_.{name} = {text};" for name, text in fields.items()]
    return _called_at_once([*lines, f"return gr::mkpolar::{block}::create(b_);"])


def fec_variable(given: Parameters, kind: str, make: str) -> str:
    """One object, or vectors of them as deep as the block's parallelism."""
    for size in [given["dim1"], given["dim2"]][: int(given["ndim"])][::-1]:
        kind = f"std::vector<{kind}>"
        make = (
            f"[&] {{ {kind} all_({size}); for (auto &one_ : all_) one_ = {make}; return all_; }}()"
        )
    return f"{given['id']} = 0;\n    {kind} {given['id']}_object = {make};"
