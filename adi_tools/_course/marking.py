"""One notebook's points, with every reason to look again."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace

from adi_tools._course.editions import Problem, problem_of
from adi_tools._course.key import Entry, Scheme, as_number, is_same
from adi_tools._course.questions import Answer, Question, as_answer, form_of, is_right
from adi_tools._course.submission import Submission
from adi_tools._course.work import Work
from adi_tools._files.text import printable

_PHRASE = 5  # words in a row that two honest answers seldom share


@dataclass
class Mark:
    """One student's result on one question."""

    expected: Answer | None
    answer: Answer | None = None
    points: float | None = 0.0  # None until the instructor has marked it
    is_right: bool = False
    work: list[Work] = field(default_factory=list)  # what a marker should read beside the answer
    others: dict[str, "Mark"] = field(default_factory=dict)  # other notebooks' attempts, by path
    flags: dict[str, str] = field(default_factory=dict)  # a status, and the particulars
    is_by_hand: bool = False
    comment: str = ""

    @property
    def text(self) -> list[object]:
        return [self.answer, *(work.text for work in self.work)]

    @property
    def result(self) -> str:
        if self.is_by_hand:
            return "marked by hand"
        if self.answer is None:
            return "not read" if self.work else "not attempted"
        return "right" if self.is_right else "to mark" if self.points is None else "wrong"


@dataclass
class Script:
    """One student's result."""

    entry: Entry
    marks: dict[str, Mark]
    path: str | None = None  # of the notebook that was marked
    flags: dict[str, str] = field(default_factory=dict)  # those of the notebook as a whole
    penalty: Mark = field(default_factory=lambda: Mark(None))  # its points are taken off

    @property
    def label(self) -> str:
        name, student_id = self.entry["name"], self.entry["id"]
        return f"{name} ({student_id})" if name else student_id

    @property
    def stem(self) -> str:
        return re.sub(r"[^\w-]", "_", self.entry["file"].removesuffix(".ipynb"))

    @property
    def earned(self) -> float:
        return sum(mark.points or 0 for mark in self.marks.values())

    @property
    def total(self) -> float:
        return round(max(self.earned - (self.penalty.points or 0), 0.0), 9)

    @property
    def reasons(self) -> dict[str, str]:
        """The particulars of each status, with their questions named."""
        questions = defaultdict(list)
        for name, mark in [*self.marks.items(), ("the late penalty", self.penalty)]:
            for flag in mark.flags.items():
                questions[flag].append(name)
        reasons = {status: [why] for status, why in self.flags.items()}
        for (status, why), names in questions.items():
            reasons.setdefault(status, []).append(f"{', '.join(names)}, as {why}")
        return {status: "; ".join(parts) for status, parts in reasons.items()}

    @property
    def status(self) -> str:
        waits = any(mark.points is None for mark in self.marks.values())
        return "; ".join([*self.reasons, *["written answers to mark"] * waits]) or "ok"


def missing(entry: Entry, scheme: Scheme) -> Script:
    answers = problem_of(entry, scheme).answers
    marks = {name: Mark(answers.get(name)) for name in scheme.questions}
    return Script(entry, marks, flags={"missing": "no notebook of theirs was found"})


def marked(submission: Submission, entry: Entry, scheme: Scheme) -> Script:
    problem = problem_of(entry, scheme, submission.edition, submission.parameters)
    marks = {name: _mark(name, own, submission, problem) for name, own in scheme.questions.items()}
    script = Script(entry, marks, submission.path)
    # Rough work may try other numbers. That matters only if an answer then came out wrong.
    in_force = [
        submission.saved[name].parameters for name, own in marks.items() if own.result == "wrong"
    ]
    changes = {
        name: printable(f"{name} is {values[name]!r:.40} and should be {given}")
        for values in [submission.parameters, *in_force]
        for name, given in problem.parameters.items()
        if name in values and not is_same(values[name], given)
    }
    if changes:
        script.flags["changed parameters"] = ", ".join(sorted(changes.values()))
    if not submission.saved.keys() & marks.keys():
        script.flags["no answers"] = "the notebook was saved with none recorded"
    return script


def _mark(name: str, question: Question, submission: Submission, problem: Problem) -> Mark:
    mark = Mark(_expected(question, problem.answers.get(name)), work=submission.work.get(name, []))
    saved, is_written = submission.saved.get(name), question.kind == "written"
    if name not in problem.answers and not is_written:
        mark.flags["changed key"] = "it was not in the edition that they were given"
    try:
        answer = as_answer(name, question, saved.value) if saved else None
    except ValueError:
        answer, mark.flags["unreadable"] = None, "what was saved is not of the right form"
    if saved is None or answer is None:
        if mark.work:
            mark.flags.setdefault("unreadable", "there is work under it, and no answer was saved")
            mark.points = None if is_written else 0.0
        return mark

    mark.answer = printable(answer, keeping="\n\t") if isinstance(answer, str) else answer
    mark.is_right = mark.expected is not None and is_right(question, answer, mark.expected)
    mark.points = question.points if mark.is_right else None if is_written else 0.0
    if why := saved.conflict or ("" if mark.is_right else saved.doubt):
        mark.flags["stale"] = why
    elif is_written:
        mark.work = [work for work in mark.work if work.repeats != saved.value]
    if is_written and _is_copy(str(answer), str(mark.expected)):
        mark.flags["another's notebook"] = "it has the words of the worked solution"
    if not is_written and (why := _other_verdict(name, question, answer, mark.is_right, problem)):
        mark.flags["changed key"] = why
    return mark


def _other_verdict(
    name: str, question: Question, answer: Answer, verdict: bool, problem: Problem
) -> str:
    """Why another key might mark this answer otherwise, if one might."""
    as_set = replace(question, **problem.tolerances.get(name, {}))
    if not verdict and name in problem.answers and is_right(as_set, answer, problem.answers[name]):
        return f"it is right by their handout, which asked for {form_of(as_set)}"
    if problem.rivals is None:
        return "" if verdict else problem.difference
    rival = _expected(question, problem.rivals.get(name))
    agrees = rival is None or is_right(question, answer, rival) == verdict
    return "" if agrees else f"{problem.difference} {rival}"


def _expected(question: Question, in_key: Answer | None) -> Answer | None:
    """The key's reader takes an option such as 1.50 for a number."""
    options = (option for option in question.options if as_number(option) == in_key)
    return next(options, in_key) if in_key is not None else None


def _is_copy(answer: str, worked: str) -> bool:
    """Whether it has half of the worked answer's phrases, whatever the numbers in them."""

    def phrases(text: str) -> set[tuple[str, ...]]:
        words = re.findall(r"[^\W\d_]+", text.casefold())
        return {tuple(words[n : n + _PHRASE]) for n in range(len(words) - _PHRASE + 1)}

    ours = phrases(worked)
    is_too_short_to_tell = len(ours) < 2 * _PHRASE
    return not is_too_short_to_tell and len(ours & phrases(answer)) >= len(ours) / 2
