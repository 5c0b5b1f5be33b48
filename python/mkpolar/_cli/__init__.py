# SPDX-License-Identifier: GPL-3.0-or-later
"""The mkpolar command. Exit status: 0 done, 1 data lost or a failure, 2 wrong usage."""
import argparse
import os
import re
import signal
import sys
import warnings
from contextlib import suppress
from typing import Any, NoReturn, Optional

from .. import _native
from .._link.radios.watch import close_all
from . import bench, design, inspect, loopback, measure, plot, rx, sim, station, tune, tx

COMMANDS = {
    "design": design,
    "sim": sim,
    "tune": tune,
    "plot": plot,
    "bench": bench,
    "loopback": loopback,
    "tx": tx,
    "rx": rx,
    "link": station,
    "inspect": inspect,
    "measure": measure,
}
STANDARD_OUTPUT = 1


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # Abbreviations would stop working whenever a flag is added.
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings
        )
        self._negative_number_matcher = re.compile(r"-\.?\d")  # so that --ebn0 -1:1:3 is a value

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message} (see {self.prog} --help)\n")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="mkpolar",
        description="Multi-kernel polar codes for GNU Radio.",
        epilog="example:\n  mkpolar sim --code tuned:144,72 --ebn0 1:0.5:3 -o curve.csv",
    )
    parser.add_argument("--version", action="version", version=f"mkpolar {_native.version}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in COMMANDS.items():
        description = module.__doc__ or ""
        module.add_arguments(
            commands.add_parser(
                name,
                help=description.splitlines()[0].replace("%", "%%"),
                description=description,
                epilog="examples:" + module.EXAMPLES.replace("\n", "\n  "),
            )
        )
    return parser


def _route_standard_streams(arguments: argparse.Namespace) -> None:
    """A file named - is a standard stream. Data on standard output pushes the report off it."""
    if arguments.command == "rx" and arguments.iq_file == "-":
        arguments.iq_file = "/dev/stdin"
    if arguments.command == "inspect":
        return
    name = "iq_file" if arguments.command == "tx" else "output"
    if getattr(arguments, name, None) not in ("-", "/dev/stdout"):
        return
    setattr(arguments, name, None if arguments.command == "sim" else "/dev/stdout")
    if arguments.command != "sim":
        sys.stdout = sys.stderr


def _show_each_warning_once(prefix: str) -> None:
    """Python's own "once" forgets whenever an import touches the filters."""
    shown = set()

    def line(message: Any, *_: Any, **__: Any) -> str:
        is_new = str(message) not in shown
        shown.add(str(message))
        return f"{prefix}: {message}\n" * is_new

    warnings.formatwarning = line


def _discard_output() -> None:
    """Python would otherwise try again at its exit, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), STANDARD_OUTPUT)


def _run(argv: Optional[list[str]]) -> int:
    _show_each_warning_once("mkpolar")
    arguments = build_parser().parse_args(argv)
    _route_standard_streams(arguments)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    _show_each_warning_once(f"mkpolar {arguments.command}")
    try:
        status = int(COMMANDS[arguments.command].run(arguments))
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        _discard_output()
        if arguments.command != "inspect":  # It is usual to pipe a report into head.
            return 1
        status, message = 1, "the reader of its output went away"
    except ValueError as error:
        status, message = 2, str(error)
    except OSError as error:
        misnamed = isinstance(error, (FileNotFoundError, IsADirectoryError, NotADirectoryError))
        status = 2 if misnamed else 1
        message = f"{error.filename}: {error.strerror}" if error.filename else str(error)
    except RuntimeError as error:
        status, message = 1, str(error)
    except MemoryError as error:
        advice = "use a shorter code, a shorter list or fewer threads"
        status, message = 1, str(error) if "; use " in str(error) else f"out of memory; {advice}"
    except KeyboardInterrupt as error:
        status, message = 1, str(error) or "interrupted"
    print(f"mkpolar {arguments.command}: {message}", file=sys.stderr)
    return status


def main(argv: Optional[list[str]] = None) -> int:
    status = _run(argv)
    if not close_all():  # An orderly exit would wait for the driver that is stuck.
        with suppress(OSError):
            sys.stdout.flush()
        os._exit(status)
    return status
