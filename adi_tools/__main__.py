"""The `adi` command."""

import argparse
import importlib
import os
import re
import signal
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import adi
from adi_tools._errors import BuildError

_COMMANDS = {
    "adi_tools._site.commands": ("build", "run", "list"),
    "adi_tools._course.commands": ("assign", "mark"),
    "adi_tools.records._commands": ("fit", "order", "backtest"),
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today could clash with tomorrow's flag.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: {message}; see {self.prog} --help\n")


def _with_negative_values(arguments: Sequence[str]) -> list[str]:
    """argparse takes -1e-3 for a flag, unless it is joined to one or starts with a space."""
    words: list[str] = []
    for word in arguments:
        if not re.match(r"-\.?\d", word) or "--" in words:
            words.append(word)
        elif words and re.fullmatch(r"--[\w-]+", words[-1]):
            words[-1] += f"={word}"
        else:
            words.append(f" {word}")
    return words


def _restart_in_utf_8() -> None:
    """Under a locale such as C, Python cannot otherwise name a file after Zoë."""
    if sys.getfilesystemencoding() != "utf-8" and not sys.flags.utf8_mode:
        settings = {"PYTHONUTF8": "1", "PYTHONIOENCODING": sys.stdout.encoding}
        command = [sys.executable, "-X", "utf8", *sys.orig_argv[1:]]
        os.execve(sys.executable, command, os.environ | settings)


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(prog="adi", description="Stocking with imperfect advance demand information.")
    parser.add_argument("--version", action="version", version=f"adi {adi.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    if arguments is None:
        _restart_in_utf_8()
        arguments = sys.argv[1:]
    # Each command's libraries are slow to import, so load only those of the one asked for.
    asked_for = [module for module, names in _COMMANDS.items() if set(arguments[:1]) & set(names)]
    for module in asked_for or _COMMANDS:
        importlib.import_module(module).register(commands)
    options = parser.parse_args(_with_negative_values(arguments))
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # some consoles have no τ
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up on either signal
    try:
        options.action(options)
    except (ValueError, TypeError, BuildError) as error:
        print(f"adi: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:  # the output went to a reader, such as head, that has seen enough
        return 141
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"adi: {where}{error.strerror or error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("adi: interrupted; no folder is left half changed", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
