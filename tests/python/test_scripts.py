# SPDX-License-Identifier: GPL-3.0-or-later
"""What the scripts and CMake say on a machine that lacks something."""
import os
import re
import shutil
from pathlib import Path

from gnuradio import mkpolar

from tools import ROOT, run


def without_apt(command, status=0, lacking=()):
    """Runs a line of bash where every program is on the path but apt's and the lacking ones."""
    shutil.rmtree("bin", ignore_errors=True)
    Path("bin").mkdir()
    for program in Path("/usr/bin").iterdir():
        if program.name not in ("apt-get", "dpkg-query", *lacking):
            (Path("bin") / program.name).symlink_to(program)
    line = f"set -euo pipefail; source {ROOT}/scripts/lib.sh; {command}"
    return run("/bin/bash", "-c", line, status=status, env={"PATH": os.path.abspath("bin")})


def test_without_apt_the_scripts_go_on_if_all_is_there():
    result = without_apt('install_packages "${build_packages[@]}" "${test_packages[@]}"; echo on')
    assert (result.stdout, result.stderr) == ("on\n", "")


def test_without_apt_the_scripts_name_just_what_is_missing():
    line = 'signs[libodd-dev]="header odd/one.h"; '
    line += 'install_packages "${build_packages[@]}" python3-odd-one libodd-dev; echo on'
    result = without_apt(line, status=1, lacking=["cmake"])
    assert not result.stdout and re.findall(r"^  the (.*) \(", result.stderr, re.MULTILINE) == [
        "program cmake",
        "Python module odd_one",
        "header odd/one.h",
    ]


def test_cmake_refuses_an_older_gnu_radio():
    Path("old").mkdir()
    Path("old/GnuradioConfig.cmake").touch()
    Path("old/GnuradioConfigVersion.cmake").write_text(
        "set(PACKAGE_VERSION 3.10.1.1)\nset(PACKAGE_VERSION_COMPATIBLE TRUE)\n"
    )
    result = run("cmake", "-S", ROOT, "-B", "tree", f"-DGnuradio_DIR={os.getcwd()}/old", status=1)
    assert "GNU Radio is 3.10.1.1, and gr-mkpolar needs 3.10.5" in " ".join(result.stderr.split())


def test_the_manual_names_the_packages_and_the_version():
    page = (ROOT / "docs/install.md").read_text()
    listed = run("bash", "-c", f"source {ROOT}/scripts/lib.sh; echo ${{build_packages[@]}}").stdout
    assert not {*listed.split()} - {*page.split()}
    assert f"version: {mkpolar.__version__}\n" in (ROOT / "MANIFEST.yml").read_text()
