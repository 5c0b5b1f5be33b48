# SPDX-License-Identifier: GPL-3.0-or-later
"""What a code's block shows. GRC computes labels but not values, so these are labels."""
import inspect
import pickle
import warnings
from functools import lru_cache
from itertools import groupby
from typing import Any, Optional

from .._code import Code

UNKNOWN = "?"


@lru_cache(maxsize=32)
def _designed(pickled_arguments: bytes) -> Code:
    return Code(**pickle.loads(pickled_arguments))


_extended = lru_cache(maxsize=32)(Code.extended)


def _code_of(block: dict[str, Any]) -> Optional[Code]:
    """A label sees only the block's parameters, whose faults the block itself reports."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if "path" in block:
                return Code.load(block["path"])
            if block["extends"] is not None:
                return _extended(block["extends"], block["more"])
            arguments = {name: block[name] for name in inspect.signature(Code).parameters}
            if block["design"] != "hybrid":
                del arguments["psi"]
            if block["design"] != "precoded":
                del arguments["design_list_size"]
            return _designed(pickle.dumps(arguments))
    except Exception:
        return None


def kernels_label(block: dict[str, Any]) -> str:
    code = _code_of(block)
    if code is None:
        return f"Kernels {UNKNOWN}"
    sizes = (str(own) if isinstance(own, int) else f"own {len(own)}" for own in code.kernels)
    runs = [(size, len(list(run))) for size, run in groupby(sizes)]
    parts = [f"{size}^{count}" if count > 5 else ",".join([size] * count) for size, count in runs]
    removed = {"puncture": ", punctured", "shorten": ", shortened"}
    return "Kernels " + ",".join(parts) + removed.get(code.rate_matching or "", "")


def fingerprint_label(block: dict[str, Any]) -> str:
    code = _code_of(block)
    return f"Fingerprint {code.fingerprint if code else UNKNOWN}"
