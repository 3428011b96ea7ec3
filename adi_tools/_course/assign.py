"""A problem set for each student, with worked solutions and a key for the instructor."""

import hashlib
import re
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from adi_tools import _sources
from adi_tools._course import cells, editions, handout, key, questions, sending
from adi_tools._course.key import SCHEMES, Entry, Scheme
from adi_tools._course.problem_set import ProblemSet
from adi_tools._course.roster import Student, matching_form
from adi_tools._course.sheet import ATTACH_TO
from adi_tools._download import wheel
from adi_tools._execution.execute import Job, execute
from adi_tools._output import delivery

_FOLDERS = ("handouts", "solutions")


class _Task(NamedTuple):
    student: Student
    file: str
    drawn: dict[str, Any]
    place: int | None  # the student's row in the earlier key


def assign(
    students: list[Student],
    out: Path,
    seed: int,
    problem_set: ProblemSet,
    timeout: int | None = None,
) -> None:
    """Add these students to the folder. Any others who are already there stay as they are."""
    delivery.check_writable(out, "key.csv", SCHEMES)
    earlier = key.read_key(out / "key.csv") if (out / "key.csv").exists() else []
    schemes = key.read_schemes(out / SCHEMES)
    tasks = _tasks(students, earlier, problem_set, seed)
    delivery.check_writable(out, *(f"{folder}/{t.file}" for folder in _FOLDERS for t in tasks))
    replaced = {task.place: task for task in tasks if task.place is not None}
    others = len(earlier) - len(replaced)
    scheme = key.scheme_of(problem_set)
    earlier_name = schemes[0].name if schemes else "warm_up"
    is_new_set = bool(earlier) and not (scheme.describes(earlier) and scheme.name == earlier_name)
    if is_new_set and others:
        raise ValueError(
            f"{out} holds other questions, for students who are not on this roster; "
            "choose another --out"
        )
    scheme, other_schemes = _continuing(scheme, schemes, earlier, out)
    is_new_draw = is_new_set or not _was_drawn_with(seed, problem_set, earlier, replaced)

    with tempfile.TemporaryDirectory(prefix="adi-", ignore_cleanup_errors=True) as scratch:
        results = Path(scratch) / "results"
        scheme, rows = _marked_by(scheme, tasks, _make(problem_set, tasks, results, timeout))
        entries = list(earlier)
        for task, row in zip(tasks, rows, strict=True):
            if task.place is None:
                entries.append(row)
            elif not is_new_set and _fits(earlier[task.place], task.drawn):
                old = earlier[task.place]
                if differing := [c for c in scheme.columns if not key.is_same(row[c], old[c])]:
                    print(f"The key's {', '.join(differing)} for {row['id']} is worked out anew.")
                entries[task.place] = old | row  # an instructor's own columns stay
            else:
                entries[task.place] = row
        key.write_key(entries, results / "key.csv")
        key.write_schemes([scheme, *other_schemes], results / SCHEMES)
        wheel.write(results / "handouts")
        _prepare_sending(entries, scheme, out, results)
        gone = [wheel.PREFIX, *(earlier[place]["file"] for place in replaced)]
        delivery.deliver(
            results,
            out,
            supersedes=(
                sending.HANDOUTS_FOR_MOODLE,
                *(f"{f}/{name}" for f in _FOLDERS for name in gone),
            ),
            keep=["key.csv"] if is_new_draw else [],
        )
    if others:
        print(f"Students who are not on this roster keep their problems: {others:,}")
    if is_new_draw:
        print(f"The earlier handouts were not made with this set and --seed {seed}.")
    print(f"From {out / 'handouts'}, give each student their notebook and the .whl. Keep the rest.")
    print(f"{(out / sending.HANDOUTS_LIST).parent} has them ready to send.")


def _tasks(
    students: list[Student], earlier: list[Entry], problem_set: ProblemSet, seed: int
) -> list[_Task]:
    by_id = {matching_form(e["id"]): n for n, e in enumerate(earlier) if not _is_id_spoilt(e)}
    by_file = {e["file"]: n for n, e in enumerate(earlier) if _is_id_spoilt(e)}
    known, places = [], []
    for student in students:
        place = by_id.get(matching_form(student.id))
        if place is not None:  # the problem follows the id as it was first spelt
            student = student._replace(id=earlier[place]["id"])
        known.append(student)
        places.append(by_file.get(f"{_stem(student)}.ipynb", place))
    taken = [entry["file"] for n, entry in enumerate(earlier) if n not in places]
    return [
        _Task(student, file, problem_set.draw(student.id, seed), place)
        for student, file, place in zip(known, _file_names(known, taken), places, strict=True)
    ]


def _make(
    problem_set: ProblemSet, tasks: list[_Task], results: Path, timeout: int | None
) -> list[tuple[handout.Notebook, handout.Notebook]]:
    """Write each student's handout and worked solution, and return them."""
    for folder in _FOLDERS:
        (results / folder).mkdir(parents=True)
    jobs = [
        Job(
            Path(task.file).stem,
            handout.solution(problem_set, task.student, task.drawn),
            may_fork=True,
        )
        for task in tasks
    ]
    again = Job("the first solution again", jobs[0].notebook)
    executed = execute([again, *jobs], timeout, {ATTACH_TO: str(results.parent)})
    first, second = (_answers_in(executed[job].notebook) for job in (jobs[0], again))
    for name, value in first.items():
        if not key.is_same(value, second.get(name)):
            raise ValueError(
                f"{problem_set.name}: {name} came out differently in two runs, so no student could "
                "match the key. Seed the random numbers from a parameter."
            )
    pairs = []
    for task, job in zip(tasks, jobs, strict=True):
        solved = executed[job].notebook
        given = handout.handout(problem_set, task.student, task.drawn, solved)
        pairs.append((given, handout.without_attachments(solved)))
        edition = handout.edition_of(given["cells"])
        for folder, notebook in zip(_FOLDERS, pairs[-1], strict=True):
            _sources.write(handout.with_edition(notebook, edition), results / folder / task.file)
    return pairs


def _answers_in(solved: handout.Notebook) -> dict[str, Any]:
    return cells.lowest_answers(solved["cells"])


def _marked_by(
    scheme: Scheme, tasks: list[_Task], pairs: list[tuple[handout.Notebook, handout.Notebook]]
) -> tuple[Scheme, list[Entry]]:
    """The scheme with these students in it, and their rows of the key."""
    if not scheme.questions:  # a notebook from the first release declares none
        assumed = questions.number(1, tolerance=0.001, relative=True)
        scheme = replace(scheme, questions=dict.fromkeys(_answers_in(pairs[0][1]), assumed))
    rows, by_id = [], {student["id"]: student for student in scheme.students.values()}
    for (student, file, drawn, _), (given, solved) in zip(tasks, pairs, strict=True):
        values = drawn | _answers_in(solved)
        if missing := [name for name in scheme.questions if name not in values]:
            raise ValueError(
                f"{scheme.name}: no cell tagged 'solution' records {missing[0]} for {drawn}"
            )
        row = {"id": student.id, "name": student.name, "file": file}
        rows.append(row | {column: values[column] for column in scheme.columns})
        contacts = {"email": student.email, "participant": student.participant}
        known = by_id.get(student.id, {}) | {name: own for name, own in contacts.items() if own}
        scheme.students[file] = known
        scheme = editions.with_edition(scheme, row, given["cells"], solved["cells"])
    return scheme, rows


def _continuing(
    scheme: Scheme, earlier: list[Scheme], entries: list[Entry], out: Path
) -> tuple[Scheme, list[Scheme]]:
    """The scheme with what is known of its earlier editions, and the folder's other schemes.

    Those stay, since an earlier key may still be marked against.
    """
    last = next((old for old in earlier if old.name == scheme.name), None)
    if last is None:
        return scheme, earlier
    others = [old for old in earlier if (old.name, old.columns) != (scheme.name, scheme.columns)]
    if last is earlier[0]:  # the notebooks in the folder are its own, and about to be replaced
        last = editions.recovered(last, entries, out)
    kept = {name: last.as_edited(name, question) for name, question in scheme.questions.items()}
    return replace(scheme, questions=kept, students=last.students, layout=last.layout), others


def _prepare_sending(entries: list[Entry], scheme: Scheme, out: Path, results: Path) -> None:
    """For the whole class, and not only those on this roster."""
    folder, made = out.resolve() / "handouts", results / "handouts"
    names = [Path(entry["file"]).name for entry in entries]
    columns = {"handout": [str(folder / name) for name in names], "wheel": str(folder / wheel.NAME)}
    sending.write_mail_merge(entries, scheme, columns, results / sending.HANDOUTS_LIST)
    files = {n: at / n for at in (folder, made) for n in [wheel.NAME, *names] if (at / n).exists()}
    sending.write_zip(dict(sorted(files.items())), results / sending.HANDOUTS_ZIP)
    numbers = [scheme.students.get(name, {}).get("participant") for name in names]
    students = zip(entries, numbers, names, strict=True)
    known = [
        (entry, number, files[name]) for entry, number, name in students if number and name in files
    ]
    sending.write_for_moodle(known, results / sending.HANDOUTS_FOR_MOODLE)


def _was_drawn_with(
    seed: int, problem_set: ProblemSet, earlier: list[Entry], replaced: Mapping[int, _Task]
) -> bool:
    """Whether this seed gave the rows that will be replaced or, if none will, any row."""
    if replaced or not earlier:
        return all(_fits(earlier[place], task.drawn) for place, task in replaced.items())
    return any(_fits(entry, problem_set.draw(entry["id"], seed)) for entry in earlier)


def _fits(entry: Entry, drawn: Mapping[str, Any]) -> bool:
    return all(key.is_same(value, entry.get(name)) for name, value in drawn.items())


def _is_id_spoilt(entry: Entry) -> bool:
    """A spreadsheet turns 007 into 7, and a long id into 1.2E+11, but leaves the file's name."""
    return not entry["file"].startswith(_stem(Student(entry["id"], "")))


def _stem(student: Student) -> str:
    return "-".join(re.findall(r"[^\W_]+", f"{student.id} {student.name}"))[:50]


def _file_names(students: list[Student], taken: Iterable[str] = ()) -> list[str]:
    """Names that are safe on every file system, and distinct even where case is ignored."""
    names, in_use = [], {name.casefold() for name in taken}
    for student in students:
        stem = _stem(student)
        is_reserved = re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", stem)
        if not stem or is_reserved or f"{stem}.ipynb".casefold() in in_use:
            stem += "_" + hashlib.sha256(student.id.encode()).hexdigest()[:8]
        names.append(f"{stem}.ipynb")
        in_use.add(names[-1].casefold())
    return names
