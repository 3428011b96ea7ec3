"""Marks a class's notebooks against a key. It runs none of their code."""

import tempfile
from dataclasses import replace
from pathlib import Path

import pandas as pd

from adi_tools._course import by_hand, editions, gradebook, key, pages, sending
from adi_tools._course.attempts import Class, mark_class
from adi_tools._course.key import SCHEMES, Entry, Scheme
from adi_tools._course.marking import Script
from adi_tools._course.problem_set import released_warm_up
from adi_tools._course.uploads import uploads_in
from adi_tools._files.text import listed, printable, to_csv
from adi_tools._output import delivery


def mark(
    submissions: Path,
    key_file: Path,
    out: Path,
    export: gradebook.Export | None = None,
    release_answers: bool = False,
) -> None:
    entries = key.read_key(key_file)
    scheme = editions.recovered(_scheme_for(key_file, entries), entries, key_file.parent)
    entries, notes = editions.compared(entries, scheme)
    delivery.check_writable(out, "marks.csv", "class.html")
    class_ = mark_class(uploads_in(submissions, ignoring=out), entries, scheme)
    scripts = class_.scripts
    if class_.solutions:
        notes.append(
            f"CHECK: {class_.solutions:,} of these files are the worked solutions, and no "
            "student's work. Give the folder of what was handed in."
        )

    with tempfile.TemporaryDirectory(prefix="adi-") as scratch:
        results = Path(scratch)
        notes += by_hand.apply_marks(scripts, scheme, out, results)
        (results / "marks.csv").write_text(_marks(scripts, scheme), encoding="utf-8-sig")
        pages.write_feedback(scripts, scheme, release_answers, results)
        notes += _prepare_sending(class_, scheme, out, results)
        if export:
            text, remarks = gradebook.filled(export, scripts, scheme.out_of)
            notes += remarks
            (results / "gradebook.csv").write_text(text, encoding="utf-8-sig")
        pages.write_for_marker(class_, scheme, notes, results)
        # Earlier copies of these would be out of date.
        delivery.deliver(results, out, ("feedback/", "gradebook.csv", sending.FEEDBACK_FOR_MOODLE))
    for line in [*_report(class_, out), *notes]:
        print(printable(line))
    if export:
        print(f"Upload {out / 'gradebook.csv'}")


def _scheme_for(key_file: Path, entries: list[Entry]) -> Scheme:
    if not entries:
        raise ValueError(f"{key_file} has no students")
    schemes = key.read_schemes(key_file.with_name(SCHEMES))
    if not any(scheme.describes(entries) for scheme in schemes):
        # The first release wrote a key alone. Its one set had no written answer.
        warm_up = key.scheme_of(released_warm_up())
        computed = {n: q for n, q in warm_up.questions.items() if q.kind != "written"}
        schemes = [replace(warm_up, questions=computed)]
    scheme = next((scheme for scheme in schemes if scheme.describes(entries)), None)
    if scheme is None:
        raise ValueError(f"{key_file} needs all of its columns, and {SCHEMES} beside it")
    for entry in entries:
        for name in scheme.questions.keys() & set(scheme.columns):
            if scheme.questions[name].kind != "choice" and isinstance(entry[name], str):
                raise ValueError(
                    f"{key_file}: {name} for {entry['id']} must be a number; got {entry[name]!r}"
                )
    return scheme


def _marks(scripts: list[Script], scheme: Scheme) -> str:
    rows, has_penalties = [], any(script.penalty.is_by_hand for script in scripts)
    for script in scripts:
        row = {"id": script.entry["id"], "name": script.entry["name"]}
        row |= {name: mark.points for name, mark in script.marks.items()}
        row |= {by_hand.PENALTY: script.penalty.points} if has_penalties else {}
        rows.append(row | {"total": script.total, "out_of": scheme.out_of, "status": script.status})
    return to_csv(pd.DataFrame(rows))


def _prepare_sending(class_: Class, scheme: Scheme, out: Path, results: Path) -> list[str]:
    scripts = class_.scripts
    files = [Path("feedback", f"{script.stem}.html") for script in scripts]
    columns = {"feedback": [str(out.resolve() / file) for file in files]}
    entries = [script.entry for script in scripts]
    sending.write_mail_merge(entries, scheme, columns, results / sending.FEEDBACK_LIST)
    if not class_.participants:
        return []
    known = [(entries[n], number, results / files[n]) for n, number in class_.participants.items()]
    sending.write_for_moodle(known, results / sending.FEEDBACK_FOR_MOODLE)
    others = listed(own.label for n, own in enumerate(scripts) if n not in class_.participants)
    lacking = f" It has no page for {others}." if others else ""
    return [f"For Moodle, the feedback is in {out / sending.FEEDBACK_FOR_MOODLE}.{lacking}"]


def _report(class_: Class, out: Path) -> list[str]:
    scripts = class_.scripts
    lines = [f"Not marked: {path}, since {reason}" for path, reason in class_.left_out.items()]
    for script in scripts:
        lines += [f"{script.label}: {status}: {why}" for status, why in script.reasons.items()]
    marked = sum(script.path is not None for script in scripts)
    lines.append(f"Marked {marked:,} of {len(scripts):,} students. Open {out / 'class.html'}")
    waiting = sum(mark.points is None for script in scripts for mark in script.marks.values())
    if waiting:
        lines.append(
            f"Written answers that still count as 0: {waiting:,}. Read {out / 'written.html'}, "
            f"put your marks in {out / by_hand.WRITTEN}, and run this command again."
        )
    if any("changed since marked" in script.reasons for script in scripts):
        lines.append(
            "Where the work has changed, alter your mark or type today's date in `reread`."
        )
    return lines
