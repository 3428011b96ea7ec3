"""What `adi assign` leaves for `adi mark`.

key.csv has a row for each student, with their handout's file, parameters and answers. Beside it,
marking.json has the questions, and what a spreadsheet would spoil or a new edition would replace:
the ids, and every problem that has been handed out, with its answers.
"""

import ast
import json
import math
import re
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, TypedDict

import pandas as pd

from adi.checks import non_negative
from adi_tools._course.problem_set import ProblemSet
from adi_tools._course.questions import Question
from adi_tools._course.work import Layout
from adi_tools._files.sheets import Row, Sheets
from adi_tools._files.table import Table
from adi_tools._files.text import to_csv, unguarded

Entry = dict[str, Any]

SCHEMES = "marking.json"
_TEXT = ("id", "name", "file")


class Edition(TypedDict):
    """One handout."""

    shown: dict[str, Any]  # its parameters
    key: dict[str, Any]  # its draws and answers
    tolerances: dict[str, dict[str, Any]]  # each question's `tolerance` and `relative`


@dataclass(frozen=True)
class Scheme:
    """How one problem set is marked."""

    name: str
    questions: dict[str, Question]
    declared: str  # the questions as the notebook had them, since the instructor may edit these
    drawn: list[str]  # the parameters that have a column in the key
    shown: dict[str, str]  # those that students see, each with the repr of its default
    students: dict[str, dict[str, Any]]  # by file: "id", "email", and "editions" from the first
    layout: Layout = field(default_factory=dict)

    @property
    def out_of(self) -> float:
        return round(sum(question.points for question in self.questions.values()), 9)

    @property
    def defaults(self) -> dict[str, Any]:
        return {name: ast.literal_eval(text) for name, text in self.shown.items()}

    @property
    def columns(self) -> list[str]:
        computed = [name for name, own in self.questions.items() if own.kind != "written"]
        return [*self.drawn, *sorted(computed)]

    def as_edited(self, name: str, question: Question) -> Question:
        """`question`, with the instructor's edits to whatever its declaration has not changed."""
        was = re.search(rf"'{name}': {question.kind}\((.*?)\)", self.declared)
        if not was or name not in self.questions:
            return question
        for part in ("points", "tolerance"):
            declared = re.search(rf"{part}=([^,]+)", was[1])
            if not declared or is_same(float(declared[1]), getattr(question, part)):
                question = replace(question, **{part: getattr(self.questions[name], part)})
        if ("relative" in was[1]) == question.relative:
            question = replace(question, relative=self.questions[name].relative)
        return question

    def describes(self, entries: list[Entry]) -> bool:
        return all(column in entries[0] for column in self.columns)


def scheme_of(problem_set: ProblemSet) -> Scheme:
    draws, questions, hidden, _ = problem_set.declaration
    shown = {name: repr(v) for name, v in problem_set.defaults.items() if name not in hidden}
    return Scheme(problem_set.name, questions, repr(questions), list(draws), shown, {})


def read_key(file: Path) -> list[Entry]:
    """The rows of a key, even after a spreadsheet has saved it or columns have been added."""

    def find_header(rows: list[Row]) -> Row | None:
        return next((row for row in rows if set(_TEXT) <= set(map(str.strip, row[1]))), None)

    sheets = Sheets(file)
    table = Table(sheets, sheets.names[0], find_header)
    if not table.header_line:
        raise ValueError(f"{file} is not a key, or has lost its headings id, name and file")
    ids: dict[str, str] = {}
    for scheme in reversed(read_schemes(file.with_name(SCHEMES))):
        ids |= {name: student["id"] for name, student in scheme.students.items()}
    files, entries = {student_id: name for name, student_id in ids.items()}, []
    for _, cells in table.rows():
        pairs = zip(table.headings, cells, strict=False)
        entry: Entry = {h: unguarded(c.strip()) if h in _TEXT else value_of(c) for h, c in pairs}
        if entry["file"]:  # not a note or a row of totals
            # A spreadsheet may spoil a numeric id, or a file's accents, but hardly both.
            if entry["file"] not in ids:
                entry["file"] = files.get(entry["id"], entry["file"])
            entries.append(entry | {"id": ids.get(entry["file"], entry["id"])})
    return entries


def write_key(entries: list[Entry], file: Path) -> None:
    file.write_text(to_csv(pd.DataFrame(entries, dtype=object)), encoding="utf-8-sig")


def read_schemes(file: Path) -> list[Scheme]:
    """Every set that has been assigned into the folder, the latest first."""
    if not file.exists():
        return []
    try:
        stored = json.loads(file.read_bytes())
        if stored["format"] not in (1, 2):  # 1 has no editions and no layout
            raise ValueError("a later adi wrote it")
        return [_scheme(each) for each in stored["sets"]]
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise ValueError(f"{file} cannot be read: {error}") from None


def write_schemes(schemes: list[Scheme], file: Path) -> None:
    stored = {"format": 2, "sets": [asdict(scheme) for scheme in schemes]}
    file.write_text(json.dumps(stored, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")


def is_same(value: Any, in_key: Any) -> bool:
    """Whether a parameter is the one in the key, which holds ten digits or else text."""
    if all(type(each) in (int, float) and abs(each) < 1e100 for each in (value, in_key)):
        return math.isclose(value, in_key, rel_tol=1e-9)
    return str(value).casefold() == str(in_key).casefold()  # a spreadsheet writes TRUE


def as_number(cell: str) -> float | None:
    try:
        number = float(cell.replace(",", "."))  # a spreadsheet may write 0,3
    except ValueError:
        return None
    return number if math.isfinite(number) else None


def value_of(cell: str) -> str | float:
    """A parameter or answer in the key. It is the same whether a spreadsheet writes 5 or 5.00."""
    cell = cell.strip()
    is_a_code = cell[:1] == "0" and cell[1:2].isdigit()  # 007 stays as it is
    number = None if is_a_code else as_number(cell)
    if number is None:
        return unguarded(cell)
    if cell.lstrip("-").isdigit():
        return int(cell)
    return int(number) if number.is_integer() and abs(number) < 1e10 else number


def _scheme(stored: dict[str, Any]) -> Scheme:
    questions = {}
    for name, own in stored["questions"].items():
        numbers = {n: non_negative(f"{name}'s {n}", own[n]) for n in ("points", "tolerance")}
        questions[name] = Question(**own | numbers | {"options": tuple(own["options"])})
    return replace(Scheme(**stored), questions=questions)
