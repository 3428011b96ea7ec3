"""When a file can be read in several ways, a whole command for each. Each is tried first."""

import itertools
import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from adi_tools._files.text import printable
from adi_tools.records._flags import flag
from adi_tools.records._reader import READING_OPTIONS, Reading, UnclearError, read_file

_MOST_SHOWN = 4
_MOST_TRIED = 6  # of the ways out of one doubt
_MOST_DOUBTS = 3  # in a row


def read_or_suggest(
    file: Path, given: dict[str, Any], command: list[str], typed: dict[str, Any]
) -> Reading:
    """`command` and the `typed` flags are what the user ran. `given` has those from a file too."""
    options = {name: given[name] for name in READING_OPTIONS if name in given}
    try:
        return read_file(file, **options)
    except UnclearError as error:
        lines = [str(error)]
        for cases, settled in itertools.islice(_ways_on(file, options, error), _MOST_SHOWN):
            changed = {name: own for name, own in settled.items() if own != options.get(name)}
            case = ", and ".join(cases)
            lines += ["", f"{case[0].upper()}{case[1:]}:", f"  {_words(command, typed | changed)}"]
        raise ValueError("\n".join(map(printable, lines))) from None


def _ways_on(
    file: Path, options: dict[str, Any], error: UnclearError, cases: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], dict[str, Any]]]:
    for case, remedy in itertools.islice(error.remedies.items(), _MOST_TRIED):
        settled = options | {
            name: [*options.get(name, []), *value] if isinstance(value, list) else value
            for name, value in remedy.items()
        }
        try:
            read_file(file, **settled)
        except UnclearError as further:
            if len(cases) + 1 < _MOST_DOUBTS:
                yield from _ways_on(file, settled, further, (*cases, case))
        except ValueError:
            continue
        else:
            yield (*cases, case), settled


def _words(command: list[str], flags: dict[str, Any]) -> str:
    words = list(command)
    for name, given in flags.items():
        for value in map(str, given if isinstance(given, list) else [given]):
            words += [f"{flag(name)}={value}"] if value.startswith("-") else [flag(name), value]
    return shlex.join(words)
