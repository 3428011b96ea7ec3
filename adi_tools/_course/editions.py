"""The problem that each student was given, as marking.json has kept it, against today's key.

An edition is named by a digest of all that the student sees. So a mended solution changes the key
of the same edition, and a new parameter, wording or seed makes another.
"""

from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from adi_tools import _sources
from adi_tools._course import cells, handout
from adi_tools._course.cells import Cell
from adi_tools._course.key import Edition, Entry, Scheme, is_same, value_of
from adi_tools._course.work import layout_of
from adi_tools._files.text import listed


class Problem(NamedTuple):
    """What one notebook is marked against."""

    parameters: dict[str, Any]
    answers: dict[str, Any]
    tolerances: dict[str, dict[str, Any]]  # as the handout gave them, if that is known
    rivals: dict[str, Any] | None  # the answers of the other key in play; None if they are unknown
    difference: str  # how the two keys came to differ


def with_edition(scheme: Scheme, entry: Entry, given: list[Cell], solved: list[Cell]) -> Scheme:
    """The scheme, with this handout and its solution as the student's latest edition."""
    values = cells.parameters_in(solved) | cells.lowest_answers(solved)
    edition = Edition(
        shown={name: _storable(value) for name, value in cells.parameters_in(given).items()},
        key={n: _storable(values[n]) for n in [*scheme.drawn, *scheme.questions] if n in values},
        tolerances={
            name: {"tolerance": question.tolerance, "relative": question.relative}
            for name, question in scheme.questions.items()
            if question.kind == "number"
        },
    )
    name, student = handout.edition_of(given), scheme.students.get(entry["file"], {})
    others = {n: own for n, own in student.get("editions", {}).items() if n != name}
    student = student | {"id": entry["id"], "editions": others | {name: edition}}
    return replace(
        scheme,
        students=scheme.students | {entry["file"]: student},
        layout=scheme.layout | layout_of(given, scheme.questions),
    )


def recovered(scheme: Scheme, entries: list[Entry], folder: Path) -> Scheme:
    """Older releases kept no editions, but the notebooks beside the key still show them."""
    for entry in entries:
        if not _editions(entry, scheme):
            files = [folder / kind / Path(entry["file"]).name for kind in ("handouts", "solutions")]
            with suppress(OSError, ValueError, KeyError, TypeError):
                scheme = with_edition(scheme, entry, *(_sources.read(f)["cells"] for f in files))
    return scheme


def compared(entries: list[Entry], scheme: Scheme) -> tuple[list[Entry], list[str]]:
    """The key with any rounding undone, and notes on each value that is not as it was made."""
    restored, changes, unknown = [], defaultdict(list), []
    for entry in entries:
        edition, exact = _edition_in_key(entry, scheme), Entry()
        if edition is None:
            unknown.append(entry["id"])
        for name, value in edition["key"].items() if edition else ():
            if name not in entry:
                continue
            made = value_of(f"{value:.10g}" if isinstance(value, float) else str(value))
            change = f"{entry['id']} from {made} to {entry[name]}"
            if is_same(made, entry[name]):
                exact[name] = made  # as it was spelt
            elif _is_rounded(made, entry[name]):
                exact[name] = made
                changes[name, "was rounded, so the exact value"].append(change)
            else:
                changes[name, "has changed, and"].append(change)
        restored.append(entry | exact)
    notes = [
        f"CHECK: the key's {name} {used} is used: {listed(who, 3)}."
        for (name, used), who in changes.items()
    ]
    if unknown:
        notes.append(
            "CHECK: with no handouts and solutions beside this older key, it is not known whether "
            f"it has changed for {listed(unknown, 3)}."
        )
    return restored, notes


def problem_of(
    entry: Entry, scheme: Scheme, name: str | None = None, shown: dict[str, Any] | None = None
) -> Problem:
    """For a notebook of the edition `name`. An older one has none, and is known by `shown`."""
    editions, in_key = _editions(entry, scheme), _edition_in_key(entry, scheme)
    own = editions.get(name or "")
    if shown and not name:
        own = next((each for each in editions.values() if _has(each["shown"], shown)), None)
    # An older marking.json has the written answers alone.
    made = in_key["key"] if in_key else scheme.students.get(entry["file"], {}).get("written", {})
    today = made | {column: entry[column] for column in scheme.columns}
    why = "key.csv has changed, and was made with"
    if own and own is in_key:
        return Problem(own["shown"], today, own.get("tolerances", {}), today | made, why)
    if own:
        why = "it is marked by the edition that they were given, and key.csv has"
        return Problem(own["shown"], own["key"], own.get("tolerances", {}), today, why)

    def with_draws(fixed: dict[str, Any]) -> dict[str, Any]:
        return {n: today[n] if n in scheme.drawn else value for n, value in fixed.items()}

    parameters = with_draws(in_key["shown"] if in_key else scheme.defaults)
    # When an older release assigned again, it kept the first defaults, but not their answers.
    first = with_draws(scheme.defaults)
    is_first = shown and not name and _has(first, shown) and not _has(parameters, shown)
    if name or is_first:
        why = "their edition was not made with this key"
        return Problem(first if is_first else parameters, today, {}, None, why)
    return Problem(parameters, today, {}, today | made, why)


def _editions(entry: Entry, scheme: Scheme) -> dict[str, Edition]:
    return scheme.students.get(entry["file"], {}).get("editions", {})


def _edition_in_key(entry: Entry, scheme: Scheme) -> Edition | None:
    """The edition that the row is most like: the latest, unless this is an earlier key."""

    def likeness(edition: Edition) -> int:
        pairs = ((made, entry.get(name)) for name, made in edition["key"].items())
        return sum(is_same(*pair) or _is_rounded(*pair) for pair in pairs)

    return max(reversed(_editions(entry, scheme).values()), key=likeness, default=None)


def _is_rounded(exact: Any, value: Any) -> bool:
    if not isinstance(exact, float) or not isinstance(value, int | float):
        return False
    digits = next((n for n in range(10) if round(value, n) == value), 10)
    return abs(exact - value) <= 0.5000001 * 10**-digits


def _has(parameters: dict[str, Any], shown: dict[str, Any]) -> bool:
    return all(is_same(shown.get(name), value) for name, value in parameters.items())


def _storable(value: Any) -> Any:
    return value if type(value) in (int, float) else str(value)
