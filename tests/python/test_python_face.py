# SPDX-License-Identifier: GPL-3.0-or-later
"""What an editor, a type checker and help() make of the package, and its shape."""
import ast
import copy
import graphlib
import pickle
import pydoc
import re
from importlib.util import resolve_name
from pathlib import Path

from gnuradio import mkpolar
from gnuradio.mkpolar import Code, Decoder

from surface import parameters_of
from tools import ROOT, noisy, run

PACKAGE = ROOT / "python" / "mkpolar"


def test_help_is_short_and_names_everything():
    text = pydoc.render_doc(mkpolar)
    assert len(text.splitlines()) < 70
    assert all(name in text and name in dir(mkpolar) for name in mkpolar.__all__)


def test_a_decoder_shows_its_settings_and_can_be_copied(random):
    code = Code(90, 40, crc="CRC8")
    settings = dict(list_size=4, adaptive=True, arithmetic="float", soft_output=True, llr_scale=2)
    decoder = Decoder(code, **settings)
    assert re.search(r"\(90,40\).*list_size=4.*'float', adaptive, soft_output", repr(decoder))
    soft = noisy(code, 1, 50, random)[1]
    for other in pickle.loads(pickle.dumps(decoder)), copy.deepcopy(decoder):
        assert {name: getattr(other, name) for name in settings} == settings and other.code == code
        assert (other.decode(soft).soft == decoder.decode(soft).soft).all()


def test_the_stubs_are_those_of_the_bindings():
    classes = ast.parse((PACKAGE / "_native.pyi").read_text()).body
    stubs = {own.name: own.body for own in classes if isinstance(own, ast.ClassDef)}
    for name in mkpolar.__all__:
        block = getattr(mkpolar, name)
        if not block.__module__.endswith("_native"):
            continue
        methods = {own.name: own.args for own in stubs[name]}
        assert {*methods, "__init__"} == {own for own in vars(block) if own[0] != "_"} | {
            "__init__"
        }
        for method, given in methods.items():
            defaults = [*map(ast.unparse, given.defaults + given.kw_defaults)]
            bound = parameters_of(getattr(block, method))
            assert [own.arg for own in given.args + given.kwonlyargs] == [own for own, _ in bound]
            assert defaults == [default for _, default in bound if default]


def test_a_type_checker_sees_mistakes():
    Path("user.py").write_text(
        "from gnuradio.mkpolar import Code, Decoder, stream_decoder\n"
        "code = Code(90, 45, design='precoded')\n"
        "bits, crc_ok = Decoder(code, soft_output=True).decode([1.0] * code.n)\n"
        "count: int = stream_decoder(code, list_size=4).frames()\n"
        "stream_decoder(code, list_size='4')\n"
        "code.fingerprnt\n"
    )
    report = run("python3", "-m", "mypy", "--cache-dir=/dev/null", "user.py", status=1).stdout
    assert re.findall(r"^(\S+): error", report, re.MULTILINE) == ["user.py:5", "user.py:6"]


def imports_of(path):
    package = ".".join(path.relative_to(PACKAGE.parent).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{source}.{own.name}".split(".")[1] for own in node.names)


def test_the_parts_of_the_package_use_each_other_one_way():
    uses = {}
    for path in PACKAGE.rglob("*.py"):
        part = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        uses.setdefault(part, set()).update(set(imports_of(path)) - {part})
    graphlib.TopologicalSorter(uses).prepare()
    assert uses["_files"] == {"_arguments", "_rates"}
