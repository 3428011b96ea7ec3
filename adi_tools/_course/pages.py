"""The pages that marking leaves. Jinja escapes all that a student wrote."""

import re
from pathlib import Path
from typing import NamedTuple

import jinja2

from adi_tools._course.attempts import Class
from adi_tools._course.key import Scheme
from adi_tools._course.marking import Script
from adi_tools._course.questions import form_of
from adi_tools._files.text import printable


class Difficulty(NamedTuple):
    name: str
    points: float
    answered: int
    share: float | None  # of the points, among the notebooks that have been marked


def write_for_marker(class_: Class, scheme: Scheme, notes: list[str], out: Path) -> None:
    scripts, pages = class_.scripts, _templates(scheme)
    page = pages.get_template("class.html").render(
        scripts=scripts,
        left_out=class_.left_out,
        hardest=_hardest_first(scripts, scheme),
        checks=[note.removeprefix("CHECK: ") for note in notes if note.startswith("CHECK: ")],
    )
    _write(page, out / "class.html")
    for sheet in ("written", "adjustments"):
        names = [n for n in scheme.questions if (n in scheme.columns) == (sheet == "adjustments")]
        if names:
            page = pages.get_template(f"{sheet}.html").render(scripts=scripts, names=names)
            _write(page, out / f"{sheet}.html")


def write_feedback(scripts: list[Script], scheme: Scheme, with_answers: bool, out: Path) -> None:
    template = _templates(scheme).get_template("feedback.html")
    (out / "feedback").mkdir()
    for script in scripts:
        page = template.render(script=script, with_answers=with_answers)
        _write(page, out / "feedback" / f"{script.stem}.html")


def _templates(scheme: Scheme) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    environment.filters |= {"shown": _shown, "form": form_of, "unpictured": _unpictured}
    written = [name for name, question in scheme.questions.items() if question.kind == "written"]
    environment.globals |= {"scheme": scheme, "written": written}
    return environment


def _write(page: str, file: Path) -> None:
    file.write_text(printable(page, keeping="\n\r\t"), encoding="utf-8")


def _hardest_first(scripts: list[Script], scheme: Scheme) -> list[Difficulty]:
    rows = []
    for name, question in scheme.questions.items():
        marks = [script.marks[name] for script in scripts if script.path]
        points = [mark.points for mark in marks if mark.points is not None]
        # Until they are all marked, the blank answers alone would set the share.
        is_known = marks and len(points) == len(marks) and question.points
        share = sum(points) / len(points) / question.points if is_known else None
        answered = sum(mark.answer is not None for mark in marks)
        rows.append(Difficulty(name, question.points, answered, share))
    return sorted(rows, key=lambda row: 2 if row.share is None else row.share)


def _unpictured(text: str) -> str:
    """Colab keeps a pasted picture in the text, where it would crowd out what follows."""
    return re.sub(r"data:image/[\w+]+;base64,[\w+/=]+", "a picture: see the notebook", text)


def _shown(value: object) -> object:
    return "" if value is None else f"{value:.7g}" if isinstance(value, float) else value
