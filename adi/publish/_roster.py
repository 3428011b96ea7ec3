"""Students' ids and names, from a roster as a spreadsheet or a course system saves it."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from adi._io.sheets import Row, Sheets, words

# In order of preference, without spaces.
_IDS = "studentid studentnumber studentno id idnumber sisuserid userid orgdefinedid sid"
_IDS += " matriculationnumber username login email emailaddress"
_NAMES = "name fullname studentname student displayname"
_FIRST, _LAST = "firstname givenname forename first", "lastname surname familyname last"
_NOT_A_STUDENT = re.compile(r"(points possible|(grand )?totals?|count|exported|generated)\b")
_MOST_STUDENTS = 5_000


class Student(NamedTuple):
    id: str
    name: str


def read_roster(path: Path, id_column: str | None, name_column: str | None) -> list[Student]:
    sheets = Sheets(path)
    tables = [list(sheets.rows(name)) for name in sheets.names]
    found = [(rows, n) for rows in tables for n in _headers(rows, id_column)[:1]]
    if not found:
        first = next((cells for rows in tables for _, cells in rows), [])
        wanted = f"column {id_column!r}" if id_column else "column of ids"
        raise ValueError(f"{path} has no {wanted}; its first row is {first}. Use --id-column.")
    if len(found) > 1:
        raise ValueError(f"{path} has several sheets with ids; save the one you want as CSV")
    rows, top = found[0]
    header = rows[top][1]
    id_at = _find(header, [id_column] if id_column else _IDS.split())
    name_at = _find(header, [name_column] if name_column else _NAMES.split())
    if name_column and not name_at:
        raise ValueError(f"{path} has no column {name_column!r}; it has {header}")
    first_at, last_at = _find(header, _FIRST.split()), _find(header, _LAST.split())
    if not name_column and first_at and (last_at or name_at):
        name_at = first_at + (last_at or name_at)
    name_at = name_at or last_at
    names = " and ".join(repr(header[i].strip()) for i in name_at) or "no column"
    print(f"Taking ids from {header[id_at[0]].strip()!r} and names from {names}")
    if sheets.encoding and not sheets.encoding.startswith("utf"):
        print(f"Read as {sheets.encoding}. If names look wrong, save the roster as UTF-8.")
    return _students(path, header, rows[top + 1 :], id_at, name_at)


def _students(
    path: Path, header: list[str], rows: list[Row], id_at: list[int], name_at: list[int]
) -> list[Student]:
    students = []
    lines: dict[str, int] = {}
    for line, cells in rows:
        student = Student(re.sub(r"^(\d+)\.0$", r"\1", _join(cells, id_at)), _join(cells, name_at))
        filled = [cell.strip() for cell in cells if cell.strip()]
        is_total = _NOT_A_STUDENT.match(words(filled[0])) and (
            not student.id or not student.name or student.id == filled[0]
        )
        is_note = len(header) > 1 and filled == [student.id] and " " in student.id
        if cells == header or is_total or is_note or not words("".join(student)):
            print(f"Skipping line {line}, which is not a student: {filled[0]!r}")
        elif any(map(str.strip, cells[len(header) :])):
            raise ValueError(
                f"{path}, line {line} has more cells than the header; quote its commas"
            )
        elif not student.id:
            raise ValueError(f"{path}, line {line}: {student.name!r} has no id")
        elif student.id in lines:
            raise ValueError(
                f"{path}: the id {student.id!r} is on lines {lines[student.id]} and {line}"
            )
        else:
            lines[student.id] = line
            students.append(student)
    if not 0 < len(students) <= _MOST_STUDENTS:
        raise ValueError(
            f"{path} must list from 1 to {_MOST_STUDENTS:,} students; got {len(students):,}"
        )
    return students


def _headers(rows: list[Row], id_column: str | None) -> list[int]:
    wanted = [id_column] if id_column else _IDS.split()
    return [n for n, (_, cells) in enumerate(rows[:50]) if _find(cells, wanted)]


def _find(header: list[str], wanted: Iterable[str]) -> list[int]:
    """The index of the first column that is wanted, as a list of none or one."""
    keys = [words(cell).replace(" ", "") for cell in header]
    return [keys.index(key) for name in wanted if (key := words(name).replace(" ", "")) in keys][:1]


def _join(cells: list[str], columns: list[int]) -> str:
    text = re.sub(r"[\x00-\x1f]", " ", " ".join(cells[i] for i in columns if i < len(cells)))
    return unicodedata.normalize("NFC", " ".join(text.split()))
