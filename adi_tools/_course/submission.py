"""What a saved notebook says: whose it is, which problem it had, and what was done on it."""

import ast
import json
import re
from typing import Any, NamedTuple

from adi_tools._course import cells, handout
from adi_tools._course.cells import Cell
from adi_tools._course.key import Scheme
from adi_tools._course.saved import Saved, saved_in
from adi_tools._course.work import Layout, Work, layout_of, work_in
from adi_tools._sources import has_tag


class Submission(NamedTuple):
    path: str
    student: str | None  # these three are from the answer sheet's cell
    problem_set: str | None
    edition: str | None
    addresses: list[str]  # the lines that begin "For "
    parameters: dict[str, Any]  # as the handout's cells of parameters now have them
    saved: dict[str, Saved]
    work: dict[str, list[Work]]
    is_solution: bool  # whether it is the instructor's worked one


def read_submission(path: str, contents: bytes, scheme: Scheme) -> Submission:
    """Raises ValueError if the file is no notebook."""
    try:
        notebook = json.loads(contents)["cells"]
        if not isinstance(notebook, list):
            raise TypeError
        return _read(path, [cell for cell in notebook if cell], scheme)
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        is_json = contents.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{")
        cause = "it is a damaged notebook" if is_json else "it is not a notebook"
        raise ValueError(cause if contents else "it is empty") from None


def _read(path: str, notebook: list[Cell], scheme: Scheme) -> Submission:
    prose = [cells.text_of(cell) for cell in notebook if cell["cell_type"] != "code"]
    lines = [line.strip() for text in prose for line in text.split("\n")]
    sheet = {
        word.arg: str(word.value.value)
        for cell in notebook
        if "AnswerSheet" in cells.text_of(cell)
        for call in cells.calls_of("AnswerSheet", cells.syntax_of(cell))
        for word in call.keywords
        if isinstance(word.value, ast.Constant)
    }
    # A cell that is pasted into a handout brings its tags.
    has_worked_cells = any(has_tag(cell, "solution") for cell in notebook)
    return Submission(
        path=path,
        student=sheet.get("student"),
        problem_set=sheet.get("problem_set"),
        edition=sheet.get("edition"),
        addresses=[line for line in lines if line.startswith("For ")],
        parameters=cells.parameters_in(notebook),
        saved=saved_in(notebook, scheme.shown),
        work=work_in(notebook, scheme.layout or _own_layout(notebook, scheme), scheme.questions),
        is_solution=has_worked_cells and handout.LAST_HEADING not in lines,
    )


def _own_layout(notebook: list[Cell], scheme: Scheme) -> Layout:
    """For an old key with no handouts beside it. The cells' ids tell which were handed out."""
    given = []
    for cell in notebook:
        text = cells.text_of(cell)
        asked = {name: own for name, own in scheme.questions.items() if f"({name}=" in text}
        if asked:
            given.append(handout.blank(asked))
        elif re.fullmatch(r"cell-\d+|answer-sheet|handing-in|check", str(cell.get("id"))):
            given.append(cell)
    return layout_of(given, scheme.questions)
