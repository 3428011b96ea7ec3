"""What a student changed or added under each question, whether or not it saved an answer.

Lines are compared, not cells, so it does not matter if cells are split, merged or turned to text.
"""

import re
from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

from adi_tools._course import cells
from adi_tools._course.cells import Cell

# For each line of a handout, the questions that it stands under; none if it is in several places.
Layout = dict[str, list[str]]

_GENERATED = "# Run this cell"  # how the answer sheet and any packed data begin


class Work(NamedTuple):
    text: str
    output: str  # what the cell printed, or its error
    is_code: bool
    repeats: Any  # the answer that it saved, if the student wrote nothing else in it


def layout_of(handout: list[Cell], questions: Collection[str]) -> Layout:
    """A question runs from its text to the next one's. What follows the last may be for any."""
    start = next((n for n, cell in enumerate(handout) if "AnswerSheet(" in cells.text_of(cell)), 0)
    sections: list[list[str]] = [[]]
    for cell in handout[start:]:
        text = cells.text_of(cell)
        if cell["cell_type"] != "code" and _asked_in(sections[-1], questions):
            sections.append([])
        if not text.startswith(_GENERATED):
            sections[-1].append(text)
    layout: Layout = {}
    for texts in sections:
        asked = _asked_in(texts, questions) or list(questions)
        lines = "\n".join(texts).split("\n")
        for line in filter(None, map(_bare, [*lines, *(own.partition("  #")[0] for own in lines)])):
            layout[line] = asked if layout.get(line, asked) == asked else []
    return layout


def work_in(
    notebook: list[Cell], layout: Layout, questions: Collection[str]
) -> dict[str, list[Work]]:
    """For each question, the cells that hold a line of the student's own."""
    work: dict[str, list[Work]] = defaultdict(list)
    under: list[str] = []
    for cell in notebook:
        text, own_lines = cells.text_of(cell), defaultdict(list)
        if text.startswith(_GENERATED):
            continue
        for line in text.split("\n"):
            if _bare(line) in layout:
                under = layout[_bare(line)] or under
            elif _bare(line):
                filled_in = cells.keywords_in(line) if "record(" in text else []
                named = [name for name in filled_in if name in questions]
                under = under if set(named) <= set(under) else named
                for name in named or under:
                    own_lines[name].append(line)
        for name, lines in own_lines.items():
            answer = cells.answers_in(cell).get(name)
            says_more = _words(" ".join(lines)) - _words(f"answers.record({name}=r'{answer}')")
            is_code, repeats = cell["cell_type"] == "code", None if says_more else answer
            work[name].append(Work(text, cells.output_of(cell), is_code, repeats))
    return work


def _words(text: str) -> set[str]:
    return set(re.findall(r"\w+", text))


def _asked_in(texts: list[str], questions: Collection[str]) -> list[str]:
    code = "\n".join(text for text in texts if "answers.record(" in text)
    return [name for name in questions if re.search(rf"\b{re.escape(name)}\s*=", code)]


def _bare(line: str) -> str:
    """Without what a code formatter would move or change."""
    return re.sub(r"answers\.record|[\s(),]", "", line)
