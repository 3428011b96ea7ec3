"""The two sheets in which the marker types marks and comments. adi never changes what was typed.

A mark belongs to the text that was on show when its row last changed. If the student's text is
now another, the mark still counts, and is flagged until its row changes again.
"""

import hashlib
import json
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from adi_tools._course.key import Scheme, as_number
from adi_tools._course.marking import Mark, Script
from adi_tools._files.sheets import Row, Sheets
from adi_tools._files.table import Table
from adi_tools._files.text import to_csv, unguarded

WRITTEN, ADJUSTMENTS = "written.csv", "adjustments.csv"
PENALTY = "late penalty"  # with a space, so that no question has this name
SEEN = ".adi-written.json"
_NEEDED = ("question", "ref", "mark")

_Rows = dict[int, dict[str, str]]  # by their line


class _Seen(NamedTuple):
    """Digests of what the last run saw of one answer. Older releases kept the first two."""

    problem: str
    shown: str
    marked: str | None = None  # the text that the mark belongs to
    row: str | None = None


def apply_marks(scripts: list[Script], scheme: Scheme, out: Path, results: Path) -> list[str]:
    """Count the marks in `out`, put in `results` any sheet that lacks rows, and give notes."""
    written = [name for name, question in scheme.questions.items() if question.kind == "written"]
    computed = [*(name for name in scheme.questions if name not in written), PENALTY]
    sheets = {
        WRITTEN: [(name, script) for name in written for script in scripts],
        ADJUSTMENTS: [(name, script) for script in scripts for name in computed],
    }
    seen, notes = _last_seen(out / SEEN), []
    for sheet, answers in sheets.items():  # the penalty comes last, as it may be a share
        file, added = out / sheet, []
        rows = _read(file) if file.exists() else {}
        unused = _by_answer(file, rows)
        for name, script in answers:
            # Letters and digits alone, which no spreadsheet or encoding will change.
            ref = "s" + _digest(script.entry["id"])[:8]
            address, line = f"{name} {ref}", unused.pop(f"{name} {ref}", None)
            if line is None:
                added.append(_new_row(name, script, scheme) | {"ref": ref})
            row, where = rows[line] if line else {"mark": ""}, f"{file}, line {line}"
            if row["mark"] and address not in seen:
                notes.append(f"CHECK: it is not known which text the mark in {where} was for.")
            seen[address] = _apply(row, where, name, script, scheme, seen.get(address))
        is_asked_to_reread = any("changed since marked" in s.reasons for _, s in answers)
        if added or (is_asked_to_reread and any("reread" not in row for row in rows.values())):
            table = pd.DataFrame(
                [*({"reread": ""} | r for r in rows.values()), *added], dtype=object
            )
            order = dict.fromkeys(
                [*next(iter(rows.values()), ()), *next(iter(added), ()), "reread"]
            )
            (results / sheet).write_text(to_csv(table[list(order)]), encoding="utf-8-sig")
        notes += [
            f"CHECK: the mark in {file}, line {line} does not count: its question and ref are not "
            "those of an answer in this sheet. Type it in a row that adi made."
            for line in unused.values()
            if rows[line]["mark"]
        ]
    (results / SEEN).write_text(json.dumps(seen), encoding="utf-8")
    return notes


def _new_row(name: str, script: Script, scheme: Scheme) -> dict[str, object]:
    most = "" if name == PENALTY else scheme.questions[name].points
    who = {"question": name, "id": script.entry["id"], "name": script.entry["name"]}
    return who | {"out_of": most, "mark": "", "comment": "", "reread": ""}


def _apply(
    row: dict[str, str], where: str, name: str, script: Script, scheme: Scheme, last: _Seen | None
) -> _Seen:
    mark = script.penalty if name == PENALTY else script.marks[name]
    text = _digest([own.answer for own in script.marks.values()] if name == PENALTY else _all(mark))
    problem = _digest([scheme.name, *(script.entry[column] for column in scheme.drawn)])
    typed = _digest([_essence(row.get(column, "")) for column in ("mark", "comment", "reread")])
    last = last or _Seen(problem, text)
    is_older_record = last.row is None and last.shown == _digest(mark.answer)
    if (
        is_older_record
        and mark.answer is not None
        and not mark.others
        and "stale" not in mark.flags
    ):
        last = last._replace(shown=text)  # it showed the answer, without the working
    marked = last.marked if typed == last.row else last.shown

    mark.comment = row.get("comment", "")
    if row["mark"]:
        if problem != last.problem:
            raise ValueError(f"{where} holds marks for other problems; choose another --out")
        mark.is_by_hand = True
        if name == PENALTY:
            mark.points = _penalty(row["mark"], script.earned, where)
        else:
            mark.points = _points(row["mark"], scheme.questions[name].points, where)
        if marked == text:
            mark.flags.clear()  # a person has looked
        elif script.path:
            mark.flags["changed since marked"] = "it is not the work that you marked"
    return _Seen(problem, text if script.path or not row["mark"] else last.shown, marked, typed)


def _all(mark: Mark) -> object:
    """All that the page shows of an answer."""
    texts = sorted({ascii(own.text) for own in [mark, *mark.others.values()]})
    return texts if mark.work or mark.others else mark.answer


def _points(typed: str, most: float, where: str) -> float:
    points = as_number(typed)
    if points is None or not 0 <= points <= most:
        raise ValueError(f"{where}: the mark must be from 0 to {most:g}; got {typed!r}")
    return points


def _penalty(typed: str, earned: float, where: str) -> float:
    """2 and -2 both take off two points, and 10% a tenth of those earned."""
    size, is_share = as_number(typed.removesuffix("%")), typed.endswith("%")
    if size is None or (is_share and abs(size) > 100):
        raise ValueError(f"{where}: the penalty must be points, or up to 100%; got {typed!r}")
    return round(abs(size) * earned / 100, 9) if is_share else abs(size)


def _essence(cell: str) -> object:
    """What stays the same when a spreadsheet saves it in another way."""
    number = as_number(cell.removesuffix("%"))
    return number if number is not None else [c for c in cell if c.isascii() and c.isalnum()]


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:16]


def _read(file: Path) -> _Rows:
    def find_header(rows: list[Row]) -> Row | None:
        return next((r for r in rows if set(_NEEDED) <= {c.strip().lower() for c in r[1]}), None)

    sheets = Sheets(file)
    table = Table(sheets, sheets.names[0], find_header)
    if not table.header_line:
        raise ValueError(f"{file} must keep its headings {', '.join(_NEEDED)}")
    headings, rows = [heading.lower() for heading in table.headings], {}
    for line, cells in table.rows():
        if table.overflows(cells):
            raise ValueError(f"{file}, line {line} has more cells than headings; quote its commas")
        rows[line] = {h: unguarded(cell.strip()) for h, cell in zip(headings, cells, strict=False)}
    return rows


def _by_answer(file: Path, rows: _Rows) -> dict[str, int]:
    lines: dict[str, int] = {}
    for line, row in rows.items():
        address = f"{row['question']} {row['ref'] or line}"
        if lines.setdefault(address, line) != line:
            raise ValueError(f"{file}: lines {lines[address]} and {line} are for the same answer")
    return lines


def _last_seen(file: Path) -> dict[str, _Seen]:
    try:
        return {address: _Seen(*own) for address, own in json.loads(file.read_bytes()).items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}
