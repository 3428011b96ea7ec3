"""The `answers` object of a problem set. It prints each answer, so the notebook saves it."""

import base64
import hashlib
import json
import os
import re
import zlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from adi.checks import complaint, unknown
from adi_tools._course.questions import Answer, Question, as_answer, form_of

RECORDED, ATTACHED = "Recorded", "Attached"  # how the lines that are read back begin
ATTACH_TO = "ADI_ATTACH_TO"  # `adi assign` names a scratch folder in this variable

_RESERVED = {"id", "name", "file", "total", "out_of", "status"}  # columns of the key and the marks


class AnswerSheet:
    """Records a student's answers. Each handout makes one, named `answers`."""

    def __init__(
        self,
        questions: Mapping[str, Question],
        student: str = "",
        problem_set: str = "",
        edition: str = "",
    ) -> None:
        # `adi mark` reads the last three from the cell's text.
        self._questions, self._student, self._problem_set = dict(questions), student, problem_set
        self._answers: dict[str, Answer] = {}

    def record(self, /, **answers: Any) -> None:
        """Save answers by name, as in `answers.record(q1_mean=12.5)`. The latest counts.

        `...` and blank text mean "not yet". A value of the wrong form raises `ValueError`.
        """
        for name, value in answers.items():
            if name not in self._questions:
                raise unknown("question", name, self._questions)
            if value is ... or value is None or (isinstance(value, str) and not value.strip()):
                self._answers.pop(name, None)
                print(f"{name} is not answered yet. It takes {form_of(self._questions[name])}.")
                continue
            self._answers[name] = as_answer(name, self._questions[name], value)
            print(f"{RECORDED} {name} = {json.dumps(self._answers[name], ensure_ascii=False)}")

    def check(self) -> None:
        """Say which answers are still missing. It does not say whether any is right."""
        missing = [name for name in self._questions if name not in self._answers]
        for name in missing:
            print(f"Missing: {name}, which takes {form_of(self._questions[name])}.")
        if not missing:
            print("Every answer is there, and well formed. Save the notebook, and hand it in.")

    def attach(self, name: str, text: str) -> Path:
        """Put a file of data inside the student's handout, and return its path.

        Write `path = answers.attach(...)` in a cell tagged `solution`. In the handout, a cell that
        unpacks the file and sets `path` takes its place.
        """
        packed = base64.b64encode(zlib.compress(text.encode())).decode()
        if ATTACH_TO in os.environ:
            print(f"{ATTACHED} {json.dumps([name, packed])}")
        return self.unpack(name, packed)

    def unpack(self, name: str, packed: str) -> Path:
        """Write an attached file beside the notebook, unless it is there already."""
        data, plain = zlib.decompress(base64.b64decode(packed)), Path(Path(name).name)
        # The digest keeps two students' files apart, and a student's own of the same name.
        file = plain.with_stem(f"{plain.stem}-{hashlib.sha256(data).hexdigest()[:8]}")
        file = Path(os.environ.get(ATTACH_TO, ".")) / file
        if not file.exists():
            file.write_bytes(data)
        return file

    def __repr__(self) -> str:
        return f"AnswerSheet({len(self._answers)} of {len(self._questions)} answered)"


class Declaration(NamedTuple):
    draws: dict[str, Sequence[Any]]
    questions: dict[str, Question]
    hidden: tuple[str, ...]
    suitable: Callable[[SimpleNamespace], object] | None


class DeclaredSheet(AnswerSheet):
    """The instructor's sheet, from which `adi assign` makes each student's."""

    def __init__(self, declaration: Declaration) -> None:
        super().__init__(declaration.questions)
        self.declaration = declaration


def declare(
    draws: Mapping[str, Sequence[Any]],
    questions: Mapping[str, Question],
    hidden: Sequence[str] = (),
    suitable: Callable[[SimpleNamespace], object] | None = None,
) -> AnswerSheet:
    """Declare a problem set, as `answers = coursework.declare(...)` in a cell tagged `declaration`.

    Parameters
    ----------
    draws
        For each parameter that varies by student, a list or range of its values.
    questions
        For each answer's name, a `number`, `whole`, `choice` or `written`.
    hidden
        Parameters to leave out of the handout, such as the truth behind simulated data.
    suitable
        A function of a student's parameters, which it gets as attributes. If it returns false,
        they are drawn again.
    """
    for argument, given in [("draws", draws), ("questions", questions)]:
        if not isinstance(given, Mapping):
            raise TypeError(complaint(argument, given, "a dict"))
        for name in given:
            if not re.fullmatch(r"[^\W\d]\w*", str(name)) or name in _RESERVED:
                allowed = f"a Python name other than {', '.join(sorted(_RESERVED))}"
                raise ValueError(complaint(f"each name in {argument}", name, allowed))
    if not questions:
        raise ValueError("questions must hold at least one question")
    for name, question in questions.items():
        if not isinstance(question, Question):
            raise TypeError(complaint(name, question, "a number(), whole(), choice() or written()"))
        if name in draws:
            raise ValueError(f"{name} names both a parameter and a question")
    if isinstance(hidden, str):
        raise TypeError(complaint("hidden", hidden, "a list of names"))
    if suitable is not None and not callable(suitable):
        raise TypeError(complaint("suitable", suitable, "a function"))
    values = {name: _values(name, choices) for name, choices in draws.items()}
    return DeclaredSheet(Declaration(values, dict(questions), tuple(hidden), suitable))


def _values(name: str, choices: Any) -> Sequence[Any]:
    if not isinstance(choices, list | tuple | range | np.ndarray) or not len(choices):
        raise ValueError(complaint(f"the draws of {name}", choices, "a list or range, not empty"))
    if isinstance(choices, range):
        return choices
    return [c.tolist() if isinstance(c, np.generic | np.ndarray) else c for c in choices]
