"""Whose a notebook is. Only what is inside decides; a file's name can raise a doubt."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from adi_tools._course.editions import problem_of
from adi_tools._course.handout import address_of
from adi_tools._course.key import Entry, Scheme, is_same
from adi_tools._course.roster import Student, matching_form
from adi_tools._course.submission import Submission
from adi_tools._files.text import plain


class Owners:
    """Students are known by their place in the key."""

    def __init__(self, entries: list[Entry], scheme: Scheme) -> None:
        self._entries, self._scheme = entries, scheme
        self._drawn = [name for name in scheme.drawn if name in scheme.shown]
        self._by_id = {matching_form(entry["id"]): n for n, entry in enumerate(entries)}
        self._by_address = {
            address_of(Student(entry["id"], entry["name"])): n for n, entry in enumerate(entries)
        }
        self._by_mention: dict[str, set[int]] = defaultdict(set)
        for n, entry in enumerate(entries):
            for mention in _mentions(entry):
                self._by_mention[mention].add(n)

    def of(self, submission: Submission) -> int | None:
        if submission.student is not None:
            return self._by_id.get(matching_form(submission.student))
        if (addressed := self._addressed_in(submission)) is not None:
            return addressed
        matching = self._with_parameters(submission.parameters)
        return matching[0] if len(matching) == 1 else None

    def copied_from(self, submission: Submission, owner: int) -> int | None:
        """Someone who borrows a notebook may change the id in one place, and miss another."""
        addressed = self._addressed_in(submission)
        if addressed not in (None, owner):
            return addressed
        entry, edition = self._entries[owner], submission.edition
        given = problem_of(entry, self._scheme, edition, submission.parameters).parameters
        if all(is_same(submission.parameters.get(n), given.get(n)) for n in self._drawn):
            return None
        return next(iter(self._with_parameters(submission.parameters)), None)

    def _addressed_in(self, submission: Submission) -> int | None:
        found = (self._by_address.get(line) for line in submission.addresses)
        return next((n for n in found if n is not None), None)

    def _with_parameters(self, parameters: Mapping[str, Any]) -> list[int]:
        return [
            n
            for n, entry in enumerate(self._entries)
            if self._drawn
            and all(is_same(parameters.get(name), entry[name]) for name in self._drawn)
        ]

    def named_in(self, path: str, besides: int | None = None) -> set[int]:
        """The students whose id or name is in a file's path, as platforms put the sender's."""
        parts = _parts(path)[:200]
        runs = {"".join(parts[i : i + size]) for i in range(len(parts)) for size in range(1, 7)}
        if besides is not None:  # Ann Lee's name is part of Ann Lee Smith's
            own = _mentions(self._entries[besides])
            runs = {run for run in runs if not any(run in mention for mention in own)}
        return {n for run in runs for n in self._by_mention.get(run, ())} - {besides}


def _mentions(entry: Entry) -> set[str]:
    """The id and the name without spaces, with the name's words in each rotation."""
    name = ["".join(_parts(word)) for word in plain(entry["name"]).split()]
    rotations = {"".join(name[i:] + name[:i]) for i in range(len(name))} if len(name) > 1 else set()
    # A short id could be any number in a file's name.
    return rotations | ({"".join(_parts(entry["id"]))} if len(plain(entry["id"])) > 4 else set())


def _parts(text: str) -> list[str]:
    """Its words and numbers. The numbers are bracketed, or 2026-10-09 would spell an id."""
    parts = re.findall(r"[^\W\d_]+|\d+", plain(text.lower()))
    return [f"[{part}]" if part.isdigit() else part for part in parts]
