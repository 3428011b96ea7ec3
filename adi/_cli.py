"""The `adi` command."""

import argparse
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from adi.publish import _build
from adi.publish._execute import BuildError


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # clean up on either signal
    try:
        options.action(options)
    except (ValueError, TypeError, BuildError) as error:
        print(f"adi: {error}", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"adi: {error.filename or 'error'}: {error.strerror or error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("adi: interrupted; earlier results are untouched", file=sys.stderr)
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="adi", description="Build and rerun the book.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    build = commands.add_parser("build", help="run every notebook and render the site")
    build.add_argument("--out", type=Path, default=Path("_build"), metavar="DIR")
    build.set_defaults(action=lambda options: _build.build(options.out, {}))
    return parser


if __name__ == "__main__":
    sys.exit(main())
