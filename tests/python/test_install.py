# SPDX-License-Identifier: GPL-3.0-or-later
"""Installing, packaging, and building with other compilers."""
import os
import shutil
import sys
from pathlib import Path

import pytest

from tools import ROOT, run

BUILD = Path(shutil.which("mkpolar")).parents[1]
PYTHON = os.path.realpath(sys.executable)
CLEAN = {"PATH": "/usr/bin:/bin", "PYTHONDONTWRITEBYTECODE": "1"}


def check_installed(prefix):
    """With nothing of the build tree on any path."""
    prefix = Path(prefix).resolve()
    libraries = next(prefix.glob("**/libmkpolar.so")).parent
    packages = next(prefix.glob("**/gnuradio/mkpolar/__init__.py")).parents[2]
    assert {"py.typed", "_native.pyi"} <= set(os.listdir(packages / "gnuradio/mkpolar"))
    environment = {**CLEAN, "HOME": os.getcwd()}
    assert (
        "intact"
        in run(prefix / "bin/mkpolar", "loopback", ROOT / "README.md", env=environment).stdout
    )
    run(prefix / "bin/mkpolar", "design", "--code", "tuned:64,32", env=environment)
    for library in prefix.glob("**/*.so"):
        assert str(BUILD) not in run("ldd", library, env=CLEAN).stdout
    environment.update(
        PYTHONPATH=str(packages), GRC_BLOCKS_PATH=str(prefix / "share/gnuradio/grc/blocks")
    )
    examples = list(prefix.glob("share/gnuradio/examples/mkpolar/*.grc"))
    assert len(examples) == len([*ROOT.glob("examples/*.grc")])
    assert [path.name for path in examples[0].parent.glob("*.py")] == ["product_code.py"]
    run("grcc", *examples, env=environment)
    flags = run(
        "pkg-config",
        "--cflags",
        "--libs",
        "mkpolar",
        env={**CLEAN, "PKG_CONFIG_PATH": str(libraries / "pkgconfig")},
    ).stdout.split()
    run("cc", "-std=c11", "-pedantic", "-Werror", ROOT / "examples/decode.c", *flags, env=CLEAN)
    assert run("./a.out", env={"LD_LIBRARY_PATH": str(libraries)}).stdout == "decoded\n"
    return packages


@pytest.fixture
def users_manifest():
    """The user's own install must stay removable."""
    manifest, kept = BUILD / "install_manifest.txt", BUILD / "install_manifest.kept"
    if manifest.exists() and not kept.exists():
        manifest.rename(kept)
    yield
    manifest.unlink(missing_ok=True)
    if kept.exists():
        kept.rename(manifest)


def test_install_package_and_uninstall(users_manifest):
    """gr-sattools 8. One test, since each step rewrites the build tree's manifest."""
    run("cmake", "--install", BUILD, "--prefix", "custom")
    check_installed("custom")
    run(
        "cmake",
        "-S",
        ROOT / "tests/consumer",
        "-B",
        "user",
        f"-DCMAKE_PREFIX_PATH={os.getcwd()}/custom",
        env=CLEAN,
    )
    run("cmake", "--build", "user", env=CLEAN)
    assert run("user/in_c", env=CLEAN).stdout == run("user/in_cxx", env=CLEAN).stdout == "decoded\n"
    run("cmake", f"-DMANIFEST={BUILD}/install_manifest.txt", "-P", ROOT / "cmake/Uninstall.cmake")
    assert not [
        path for path in Path("custom").rglob("*") if not path.is_dir() or "mkpolar" in path.name
    ]

    searched = run(
        PYTHON, "-c", "import site; print(*site.getsitepackages())", env=CLEAN
    ).stdout.split()
    run("cmake", "--install", BUILD, env={**CLEAN, "DESTDIR": f"{os.getcwd()}/staged"})
    assert (
        str(check_installed("staged/usr/local")).removeprefix(f"{os.getcwd()}/staged") in searched
    )

    installed = (BUILD / "install_manifest.txt").read_text()
    run("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", os.getcwd(), env=CLEAN)
    assert (BUILD / "install_manifest.txt").read_text() == installed
    (package,) = Path().glob("gr-mkpolar_*.deb")
    depends = run("dpkg-deb", "--field", package, "Depends").stdout
    for name in (
        "gnuradio ",
        "libgnuradio-fec",
        "libvolk",
        "python3-numpy",
        "python3-matplotlib",
        "python3-tqdm",
        "gir1.2-gtk-3.0",
    ):
        assert name in depends
    run("dpkg-deb", "--extract", package, "unpacked")
    assert (
        check_installed("unpacked/usr") == Path("unpacked/usr/lib/python3/dist-packages").resolve()
    )


def test_the_bindings_build_after_a_comment_is_edited():
    """gnuradio 7406"""
    shutil.copytree(ROOT, "copy", ignore=shutil.ignore_patterns("build*", ".git", "tests"))
    for header in Path("copy/include/gnuradio/mkpolar").glob("*.h"):
        header.write_text("// An edit.\n" + header.read_text())
    run(
        "cmake",
        "-S",
        "copy",
        "-B",
        "tree",
        "-G",
        "Unix Makefiles",
        "-DCMAKE_BUILD_TYPE=None",
        "-DMKPOLAR_UNITY=OFF",
    )
    run("make", "-C", "tree/python/mkpolar", "bindings/blocks.o")
    assert list(Path("tree").glob("**/blocks.cc.o"))


@pytest.mark.parametrize(
    "compiler",
    [
        *(pytest.param(f"{name} -O0", marks=pytest.mark.full) for name in ("gcc", "clang")),
        "gcc -O3 -march=native",
        "clang -O3 -march=native",
    ],
)
def test_every_compiler_designs_the_same_codes(compiler):
    core = ROOT / "lib/core"
    sources = [
        path
        for folder in ("analysis", "code", "design", "random", "simd", "support")
        for path in core.glob(f"{folder}/**/*.c")
    ]
    run(
        *compiler.split(),
        "-ffp-contract=off",
        "-DPORTABLE_ONLY",
        "-DISA_NAME=PORTABLE",
        '-DMKP_VERSION=""',
        f"-I{core}",
        f"-I{ROOT}/include",
        ROOT / "tests/core/designs.c",
        *sources,
        "-lm",
    )
    run("./a.out")
