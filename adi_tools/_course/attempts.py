"""Which of a class's files counts for each student. No attempt is dropped without a word."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from typing import NamedTuple

from adi_tools._course.key import Entry, Scheme
from adi_tools._course.marking import Script, marked, missing
from adi_tools._course.owners import Owners
from adi_tools._course.sending import moodle_folder_in
from adi_tools._course.submission import Submission, read_submission
from adi_tools._course.uploads import Upload
from adi_tools._files.text import printable

# When an attempt came, as Brightspace and Blackboard put it in its path.
_DATES = {
    r"([A-Z][a-z]{2})[a-z]* (\d+), (\d{4}) (\d\d?)\D?(\d\d) ?([AP]M)": "%b %d %Y %I %M %p",
    r"(\d{4})-(\d\d)-(\d\d)-(\d\d)-(\d\d)": "%Y %m %d %H %M",
}


class Class(NamedTuple):
    scripts: list[Script]  # one for each student in the key
    left_out: dict[str, str]  # the reason for each file that was not marked
    participants: dict[int, str]  # Moodle's number for each student, where it is beyond doubt
    solutions: int  # how many of the files are worked solutions


def mark_class(uploads: Iterable[Upload], entries: list[Entry], scheme: Scheme) -> Class:
    owners, scripts = Owners(entries, scheme), [missing(entry, scheme) for entry in entries]
    by_owner, left_out = _sorted_out(uploads, owners, scheme)
    set_aside, solutions = dict[str, str](), 0
    for owner, submissions in by_owner.items():
        attempts = [own for own in submissions if not own.is_solution]
        worked = [own for own in submissions if own.is_solution]
        solutions += len(worked)
        if attempts:
            set_aside |= {own.path: "it is a worked solution" for own in worked}
        submission, scripts[owner] = _best(attempts or worked, owner, owners, entries, scheme)
        if (source := owners.copied_from(submission, owner)) is not None:
            why = f"it has the heading or numbers of {scripts[source].label}"
            scripts[owner].flags["another's notebook"] = why

    owner_of = {own.path: owner for owner, submissions in by_owner.items() for own in submissions}
    _flag_senders(scripts, owner_of, left_out, owners)
    participants = _participants(dict.fromkeys(left_out) | owner_of, owners)
    return Class(scripts, left_out | set_aside, participants, solutions)


def _flag_senders(
    scripts: list[Script], owner_of: dict[str, int], left_out: dict[str, str], owners: Owners
) -> None:
    """Flag those whose name is on a file that is someone else's, or that was not marked."""
    for path, owner in owner_of.items():
        for sender in sorted(owners.named_in(path, besides=owner)):
            why = f"{path} is the notebook of {scripts[owner].label}"
            scripts[sender].flags["another's notebook"] = why
            if scripts[owner].path == path:
                why = f"theirs came as {path}, in the name of {scripts[sender].label}"
                scripts[owner].flags["another's notebook"] = why
    for path, reason in left_out.items():
        for script in (scripts[sender] for sender in owners.named_in(path)):
            # Beside a finished notebook, a PDF or a data file is no lost attempt.
            is_unfinished = any(mark.answer is None for mark in script.marks.values())
            if is_unfinished or path.lower().endswith((".ipynb", ".zip")):
                script.flags["unreadable"] = f"{path}: {reason}"


def _sorted_out(
    uploads: Iterable[Upload], owners: Owners, scheme: Scheme
) -> tuple[dict[int, list[Submission]], dict[str, str]]:
    by_owner, left_out = defaultdict(list), {}
    for upload in uploads:
        path = printable(upload.path)
        try:
            if upload.contents is None:
                raise ValueError(upload.fault)
            submission = read_submission(path, upload.contents, scheme)
            if submission.problem_set not in (None, scheme.name):
                raise ValueError(f"it is for another problem set, {submission.problem_set!r:.40}")
            if (owner := owners.of(submission)) is None:
                raise ValueError("it is not the handout of anyone in the key")
            by_owner[owner].append(submission)
        except ValueError as error:
            left_out[path] = str(error)
    return by_owner, left_out


def _best(
    submissions: list[Submission], owner: int, owners: Owners, entries: list[Entry], scheme: Scheme
) -> tuple[Submission, Script]:
    """The attempt with the most points, or else the latest. The marker sees the others too."""

    def worth(attempt: tuple[Submission, Script]) -> tuple[object, ...]:
        path, script = attempt[0].path, attempt[1]
        answers = [str(mark.answer) for mark in script.marks.values() if mark.answer is not None]
        # A file that bears someone else's name counts only if there is no other.
        is_own = not owners.named_in(path, besides=owner)
        return is_own, script.total, _date_in(path), len(answers), len("".join(answers))

    attempts = [(own, marked(own, entries[owner], scheme)) for own in submissions]
    submission, best = max(attempts, key=worth)
    others = {each.path: script for each, script in attempts if script is not best}
    for path, script in others.items():
        for name, other in script.marks.items():
            mark = best.marks[name]
            if other.result != "not attempted" and other.text != mark.text:
                mark.others[path] = other
    if others:
        why = f"marked {best.path}, and not {', '.join(others)}"
        differing = ", ".join(name for name, mark in best.marks.items() if mark.others)
        best.flags["duplicate"] = f"{why}; they differ on {differing}" if differing else why
    return submission, best


def _participants(owner_of: Mapping[str, int | None], owners: Owners) -> dict[int, str]:
    """A folder is that of the student whom it names; failing that, of the notebook in it."""
    contents: dict[tuple[str, str], set[int]] = defaultdict(set)
    for path, owner in owner_of.items():
        if folder := moodle_folder_in(path):
            contents[folder] |= set() if owner is None else {owner}
    by_name: dict[int, list[str]] = defaultdict(list)
    by_notebook: dict[int, list[str]] = defaultdict(list)
    for (name, number), inside in contents.items():
        named = owners.named_in(name)
        students = (named & inside) or named or inside
        if len(students) == 1:
            found = by_name if named else by_notebook
            found[students.pop()].append(number)
    numbers = by_notebook | by_name
    return {student: own[0] for student, own in numbers.items() if len(own) == 1}


def _date_in(path: str) -> datetime:
    for pattern, form in _DATES.items():
        with suppress(IndexError, ValueError):
            return datetime.strptime(" ".join(re.findall(pattern, path)[0]), form)
    return datetime.min
