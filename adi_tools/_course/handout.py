"""One student's two notebooks: the worked solution, and the handout."""

import ast
import hashlib
import json
import re
import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

from adi_tools._course import cells
from adi_tools._course.cells import Cell
from adi_tools._course.problem_set import FOR_THE_INSTRUCTOR, ProblemSet, attachments_in, tagged
from adi_tools._course.questions import Question, form_of
from adi_tools._course.roster import Student
from adi_tools._course.sheet import ATTACHED
from adi_tools._download.wheel import SET_UP, with_set_up
from adi_tools._files.text import to_markdown
from adi_tools._sources import has_tag

Notebook = dict[str, Any]

LAST_HEADING = "## Before you hand in"  # which no worked solution has

_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}
_SHEET = "answer-sheet"  # the id of that cell
_HANDING_IN = f"""\
{LAST_HEADING}

Only the answers on show are marked. So restart the kernel, and run all the cells. The cell below
says if any answer is missing. Then save this notebook, and hand it in."""


def address_of(student: Student) -> str:
    who = f"{student.name} ({student.id})" if student.name else student.id
    return f"For {to_markdown(who)}"


def solution(problem_set: ProblemSet, student: Student, drawn: Mapping[str, Any]) -> Notebook:
    """Ready to run."""
    own = []
    for cell in problem_set.cells:
        if not has_tag(cell, "blank"):
            own.append(cell)
        if has_tag(cell, "parameters"):
            own.append(_parameters(drawn))
        if has_tag(cell, "declaration"):
            own.append(_sheet(problem_set, student))
    return _notebook(own, student)


def handout(
    problem_set: ProblemSet, student: Student, drawn: Mapping[str, Any], solved: Notebook
) -> Notebook:
    """`solved` is the student's solution once run, which holds any attached files."""
    _, questions, hidden, _ = problem_set.declaration
    printed = {cell["id"]: cells.printed_by(cell) for cell in solved["cells"]}
    blanks = tagged(problem_set.cells, "blank")
    has_a_place = {name for cell in blanks for name in cells.questions_in(cells.syntax_of(cell))}

    def places_for(names: list[str]) -> list[Cell]:
        wanted = {name: questions[name] for name in names if name not in has_a_place}
        has_a_place.update(wanted)
        return [blank(wanted)] if wanted else []

    own = []
    for cell in problem_set.cells:
        if has_tag(cell, "parameters"):
            shown = {name: value for name, value in drawn.items() if name not in hidden}
            own += [_without(hidden, cell), _parameters(shown)]
        elif has_tag(cell, "declaration"):
            own.append(_sheet(problem_set, student))
        elif tagged([cell], *FOR_THE_INSTRUCTOR):
            own += _attached(cell, printed.get(cell["id"], ""))
            own += places_for(cells.questions_in(cells.syntax_of(cell)))
        else:
            own.append(cell)
    if questions:
        own += places_for(list(questions))
        own += [_markdown("handing-in", _HANDING_IN), _code("check", "answers.check()")]
    return _notebook(own, student)


def edition_of(given: list[Cell]) -> str:
    """A digest of the problem that a handout sets, whoever it is addressed to."""
    texts = [cells.text_of(cell) for cell in given if cell["id"] not in (SET_UP, _SHEET)]
    problem = re.sub(r"(?m)^For .*", "", "\n".join(texts), count=1)
    return hashlib.sha256(problem.encode(errors="replace")).hexdigest()[:8]


def with_edition(notebook: Notebook, edition: str) -> Notebook:
    """The notebook with its edition named in its answer sheet."""
    for cell in notebook["cells"]:
        if cell["id"] == _SHEET:
            line = "    questions={"
            code = cells.text_of(cell).replace(f"\n{line}", f"\n    edition={edition!r},\n{line}")
            cell["source"] = code.splitlines(keepends=True)
    return notebook


def without_attachments(solved: Notebook) -> Notebook:
    """The worked solution, less the packed files that it printed for the handout."""
    for cell in solved["cells"]:
        for output in cell.get("outputs", []):
            if output.get("name") == "stdout":
                lines = "".join(output["text"]).splitlines(keepends=True)
                output["text"] = [line for line in lines if not line.startswith(f"{ATTACHED} [")]
    return solved


def _notebook(own: list[Cell], student: Student) -> Notebook:
    first = own[0]
    if first["cell_type"] == "markdown" and first["source"].startswith("#"):
        title, _, rest = first["source"].partition("\n")
        own = [
            {**first, "source": f"{title}\n\n{address_of(student)}\n\n{rest.lstrip()}"},
            *own[1:],
        ]
    else:
        own = [_markdown("address", address_of(student)), *own]
    notebook = {
        "cells": [{**cell, "source": cell["source"].splitlines(keepends=True)} for cell in own],
        "metadata": {"kernelspec": _KERNEL, "language_info": {"name": "python"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return with_set_up(notebook)


def _parameters(drawn: Mapping[str, Any]) -> Cell:
    lines = "".join(f"{name} = {value!r}\n" for name, value in drawn.items())
    return _code("injected-parameters", f"# Parameters\n{lines}", tags=["injected-parameters"])


def _without(hidden: tuple[str, ...], parameters: Cell) -> Cell:
    if not hidden:
        return parameters
    # Rebuilt from its values, so that no comment on a hidden parameter is left behind.
    lines, kept = parameters["source"].splitlines(), []
    for statement in cells.syntax_of(parameters).body:
        own_lines = "\n".join(lines[statement.lineno - 1 : statement.end_lineno])
        sharing = cells.syntax_of({"cell_type": "code", "source": own_lines})
        if not cells.names_in(sharing, ast.Store) & set(hidden):
            kept.append(own_lines)
        elif shown := cells.literals_set(ast.Module([statement], [])).items():
            kept += [f"{name} = {value!r}" for name, value in shown if name not in hidden]
    return {**parameters, "source": "\n".join(dict.fromkeys(kept))}


def _sheet(problem_set: ProblemSet, student: Student) -> Cell:
    questions = problem_set.declaration.questions.items()
    lines = [
        "# Run this cell, and do not change it.",
        "from adi_tools import coursework",
        "",
        "answers = coursework.AnswerSheet(",
        f"    student={student.id!r},",
        f"    problem_set={problem_set.name!r},",
        "    questions={",
        *(f"        {name!r}: coursework.{question!r}," for name, question in questions),
        "    },",
        ")",
    ]
    return _code(_SHEET, "\n".join(lines))


def blank(questions: Mapping[str, Question]) -> Cell:
    lines = []
    for name, question in questions.items():
        if question.kind == "written":
            lines.append(f'# Write between the quotes.\nanswers.record({name}=r"""\n\n""")')
        else:
            lines.append(f"answers.record({name}=...)  # {form_of(question)}")
    identifier = next(iter(questions)).encode("ascii", "backslashreplace").decode()
    return _code(f"answer-{identifier.replace(chr(92), '')}"[:64], "\n".join(lines))


def _attached(cell: Cell, printed: str) -> Iterator[Cell]:
    names = attachments_in(cells.syntax_of(cell))
    files = [line for line in printed.split("\n") if line.startswith(f"{ATTACHED} [")]
    if len(names) != len(files):
        where = cell["id"].replace("-", " ")
        raise ValueError(f"{where} must attach each file in a line `path = answers.attach(...)`")
    for number, (name, line) in enumerate(zip(names, files, strict=True)):
        file, packed = json.loads(line.removeprefix(ATTACHED))
        wrapped = "\n".join(textwrap.wrap(packed, 76))
        code = f'# Run this cell to unpack your data.\n{name} = answers.unpack({file!r}, """\n'
        yield _code(
            f"{cell['id']}-data-{number}",
            f'{code}{wrapped}\n""")\nprint("Your data is in", {name})',
            jupyter={"source_hidden": True},
        )


def _markdown(identifier: str, text: str) -> Cell:
    return {"cell_type": "markdown", "id": identifier, "metadata": {}, "source": text}


def _code(identifier: str, code: str, **metadata: Any) -> Cell:
    cell = {"cell_type": "code", "id": identifier, "metadata": metadata, "source": code}
    return cell | {"execution_count": None, "outputs": []}
