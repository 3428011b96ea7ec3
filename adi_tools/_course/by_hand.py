"""The two sheets in which the marker types marks and comments. adi keeps what was typed.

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
    shown: str  # the text that was put on the marker's page
    marked: str | None = None  # the text that the mark belongs to
    row: str | None = None  # what was typed in its row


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
            address = f"{name} {ref}"
            if line := unused.pop(address, None):
                row = rows[line]
            else:
                added.append(row := _new_row(name, script, scheme) | {"ref": ref})
            where = f"{file}, line {line}"
            if row["mark"] and address not in seen:
                notes.append(f"CHECK: it is not known which text the mark in {where} was for.")
            seen[address] = _apply(row, where, name, script, scheme, seen.get(address))
        lacks_reread = any("reread" not in row for row in rows.values())
        needs_reread = any("changed since marked" in script.reasons for script in scripts)
        if added or (lacks_reread and needs_reread):
            table = pd.DataFrame([*rows.values(), *added], dtype=object)
            table["reread"] = table.get("reread", "")
            (results / sheet).write_text(to_csv(table), encoding="utf-8-sig")
        notes += [
            f"CHECK: the mark in {file}, line {line} does not count: its question and ref are not "
            "those of an answer in this sheet. Type it in a row that adi made."
            for line in unused.values()
            if rows[line]["mark"]
        ]
    (results / SEEN).write_text(json.dumps(seen), encoding="utf-8")
    return notes


def _new_row(name: str, script: Script, scheme: Scheme) -> dict[str, str]:
    most = "" if name == PENALTY else f"{scheme.questions[name].points:.10g}"
    who = {"question": name, "id": script.entry["id"], "name": script.entry["name"]}
    return who | {"out_of": most, "mark": "", "comment": "", "reread": ""}


def _apply(
    row: dict[str, str], where: str, name: str, script: Script, scheme: Scheme, last: _Seen | None
) -> _Seen:
    mark = script.penalty if name == PENALTY else script.marks[name]
    text = _digest(_judged(name, script, scheme))
    problem = _digest([scheme.name, *(script.entry[column] for column in scheme.drawn)])
    typed = _digest([_essence(row.get(column, "")) for column in ("mark", "comment", "reread")])
    last = last or _Seen(problem, text)
    if last.row is None and _was_shown_by_older_release(mark, last):
        last = last._replace(shown=text)
    if typed == last.row:
        marked = last.marked
    elif name == PENALTY:  # it needs no reading, so it may be typed as the late notebook is added
        marked = text
    else:
        marked = last.shown

    mark.comment = row.get("comment", "")
    if row["mark"]:
        if problem != last.problem:
            raise ValueError(
                f"{where} holds marks for other problems: the key now has other parameters for "
                f"{script.label}. Restore them, or choose another --out"
            )
        mark.is_by_hand = True
        if name == PENALTY:
            mark.points = _penalty(row["mark"], script.earned, where)
        else:
            mark.points = _points(row["mark"], scheme.questions[name].points, where)
        if marked == text:
            mark.flags.clear()  # a person has looked
        elif script.path:
            mark.flags["changed since marked"] = "the work or its key is not what you marked"
    is_left_out_of_this_run = row["mark"] and not script.path
    return _Seen(problem, last.shown if is_left_out_of_this_run else text, marked, typed)


def _judged(name: str, script: Script, scheme: Scheme) -> object:
    """All that a person's mark rests on."""
    if name == PENALTY:
        return [mark.answer for mark in script.marks.values()]
    mark = script.marks[name]
    texts = sorted({ascii(own.text) for own in [mark, *mark.others.values()]})
    shown = texts if mark.work or mark.others else mark.answer
    # Partial credit is out of date once a corrected key makes the answer right.
    return shown if scheme.questions[name].kind == "written" else [shown, mark.is_right]


def _was_shown_by_older_release(mark: Mark, last: _Seen) -> bool:
    """Its page had the saved answer alone. That will do, if all that it left out was code."""
    is_same_answer = mark.answer is not None and last.shown == _digest(mark.answer)
    has_prose = any(not work.is_code for work in mark.work)
    return is_same_answer and not (has_prose or mark.others or "stale" in mark.flags)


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
