"""Which file is marked, and what its saved answers earn."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest
from bs4 import BeautifulSoup

from adi_tools._course import uploads
from adi_tools._course.problem_set import BUILT_IN
from classroom import Class, cell_for, cell_with, code, failing, markdown, recording
from support import ROOT

HOSTILE = '<script>alert(1)</script> {{ 7*7 }} \x1b[2J \ud800 =cmd|"x"'
ANN = "feedback/00101-Ann-Alpha.html"


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.slow
def test_worked_solutions_earn_everything_and_are_known(assigned, name, tmp_path, capsys):
    ours = Class(assigned(name), tmp_path, capsys)
    assert set(ours.mark().flagged) == {""} and "CHECK" not in ours.said
    marks = ours.mark(source=assigned(name) / "solutions")
    assert list(marks.id) == ["00101", "00102", "00103"]
    assert (marks.total == marks.out_of).all() and set(marks.status) == {"another's notebook"}
    assert (marks.filter(regex=r"^q\d").sum(axis=1) == marks.total).all()
    assert "3 of these files are the worked solutions" in ours.said
    blank = ours.mark(source=assigned(name) / "handouts")
    assert set(blank.total) == {0} and set(blank.status) == {"no answers"}
    assert set(ours.mark(source=assigned(name)).total) == {0}
    assert "3 of these files are the worked solutions" in ours.page("class.html")


def test_a_released_key_marks_released_notebooks(ours):
    ours.key = ROOT / "tests/released/assigned/key.csv"
    marks = ours.mark(source=ours.key.with_name("solutions"))
    assert list(marks.total) == list(marks.out_of) == [10, 10] and set(marks.status) == {"ok"}


def test_costs_may_be_rounded_to_cents(ours):
    for name in "abc":
        printed = "".join(o["text"] for cell in ours.cells(name) for o in cell.get("outputs", []))
        exact = dict(line.split()[1::2] for line in printed.splitlines() if "choice" not in line)
        cents = {n: round(float(exact[n]), 2) for n in ("q4_cost", "q5_records", "q5_faster")}
        ours.hand_in(name, [*ours.cells(name), recording(**cents)])
    assert set(ours.mark().total) == {10}


def test_a_zero_is_wrong_or_not_attempted_or_not_read(ours):
    def answer(notebook):
        cell_for(notebook, "q2_mean").update(
            code("answers.record(q2_mean=...)\nanswers.record(q2_variance=245,97)")
        )
        cell_for(notebook, "q4_cost").update(recording(50, q4_order=999))
        cell_for(notebook, "q4_order")["source"] += "\nanswers.record(q4_cost=...)"

    ours.edit("a", answer)
    assert list(ours.mark().flagged) == ["unreadable", "", ""]
    lost = "wrong: q4_order not read: q2_variance not attempted: q2_mean, q4_cost"
    assert lost in ours.page("class.html")
    assert "q2_variance=245,97" in ours.page("adjustments.html")
    assert all(words in ours.page(ANN) for words in ("wrong", "not read", "not attempted"))


def test_the_latest_answer_counts_and_the_hardest_question_comes_first(ours):
    ours.edit("a", lambda cells: cells.insert(0, recording(q4_cost=1.0)))
    ours.edit("b", lambda cells: cells.append(recording(None, q4_cost=1.0)))
    marks = ours.mark()
    assert list(marks.q4_cost) == [0, 0, 1] and list(marks.flagged) == ["stale", "stale", ""]
    first_row = BeautifulSoup((ours.out / "class.html").read_bytes(), "html.parser").td
    assert first_row.get_text().startswith("q4_cost") and "33%" in first_row.parent.get_text()


def test_no_code_is_run(ours, tmp_path):
    ours.edit("a", lambda cells: cells.append(code(f"open({str(tmp_path / 'ran')!r}, 'w')", 60)))
    assert set(ours.mark().total) == {10} and not (tmp_path / "ran").exists()


def test_a_wrong_answer_is_in_doubt_only_if_it_needs_a_cell_that_failed(ours):
    wrong = recording(computed=True, q4_cost=1.0)
    ours.edit("a", lambda cells: cells.extend([failing("def work(k): pass\n1 / 0"), wrong]))
    ours.edit("b", lambda cells: cells.extend([code("def work(k): pass"), wrong]))
    ours.edit("c", lambda cells: cells.extend([failing("rough = 1 / 0"), wrong]))
    marks = ours.mark()
    assert list(marks.flagged) == ["stale", "stale", ""] and set(marks.total) == {9}
    assert "q4_cost, as it needs work, whose cell failed" in ours.said


def test_an_answer_typed_into_a_variable_is_compared_too(ours):
    cell = recording(q4_cost=1.0) | {"source": "answers.record(q4_cost=mine)"}
    ours.edit("a", lambda cells: cells.extend([code("mine = 2.0", 98), cell]))
    ours.edit("b", lambda cells: cells.extend([code("mine = 2.0\nmine /= 2", 98), cell]))
    assert list(ours.mark().flagged) == ["stale", "", ""]


def append_to(words, line):
    def change(notebook):
        cell_with(notebook, words)["source"] += line

    return change


@pytest.mark.parametrize(
    "change",
    [
        append_to("# Parameters\n", "p = 0.01"),
        append_to("discount = 0.99", "\ndiscount = 1"),
        lambda cells: cells.extend([code("p, r = 0.01, 0", 98), recording(q2_mean=1)]),
        lambda cells: cells.extend(
            [cell_with(cells, "discount = 0.99") | {"execution_count": 50}, recording(q2_mean=1)]
        ),
    ],
)
def test_changed_parameters_are_named(ours, change):
    ours.edit("a", change)
    assert list(ours.mark().flagged) == ["changed parameters", "", ""]


def test_a_pasted_worked_answer_is_flagged_until_it_has_a_mark(assigned, tmp_path, capsys):
    ours = Class(assigned("planning"), tmp_path, capsys)
    public = (ROOT / "notebooks/planning.ipynb").read_text(encoding="utf-8")
    proof = public[public.index("Each y_n is paid") : public.index("Here all k quotes")]
    proof = proof.replace('\\n",', "").replace('"', "").replace("Hence", "Thus")
    ours.edit("a", lambda cells: cells.append(recording(q5_proof=f"My proof. {proof}")))
    assert list(ours.mark().flagged) == ["another's notebook", "", ""]
    assert "q5_proof, as it has the words of the worked solution" in ours.said
    ours.type_in("written.csv", "q5_proof", mark=0)
    assert set(ours.mark().flagged) == {""}


def test_duplicates_missing_students_and_borrowed_notebooks(ours):
    (ours.inbox / "b").unlink()
    shutil.copy(ours.inbox / "a", ours.inbox / "betabo_77_12345_work.ipynb")
    shutil.copy(ours.inbox / "c", ours.inbox / "c again")
    ours.edit("c", lambda cells: cells.append(recording(q4_cost=1.0)))
    marks = ours.mark()
    assert list(marks.flagged) == ["duplicate", "missing; another's notebook", "duplicate"]
    assert list(marks.total) == [10, 0, 10]

    ours.replace("betabo_77_12345_work.ipynb", "00101", "00102")
    marks = ours.mark()
    assert "another's notebook" in marks.status[1] and marks.total[1] < 4
    assert "numbers of Ann Alpha" in ours.said


def test_of_two_attempts_with_the_same_points_the_later_counts_and_both_are_shown(ours):
    notebook = ours.cells("a")
    (ours.inbox / "a").unlink()
    for date, text in [
        ("Oct 9, 2026 1159 PM", "A long first draft"),
        ("Oct 10, 2026 105 AM", "QED"),
    ]:
        cell_for(notebook, "q5_choice").update(recording(q5_choice=text))
        ours.hand_in(f"1-2 - Ann Alpha - {date}/work.ipynb", notebook)
    assert ours.mark().flagged[0] == "duplicate" and "they differ on q5_choice" in ours.said
    assert "QED" in ours.page(ANN) and "draft" not in ours.page(ANN)
    assert "QED" in ours.page("written.html") and "first draft" in ours.page("written.html")


def test_a_damaged_later_attempt_is_flagged_and_a_spare_file_is_not(ours):
    (ours.inbox / "Ann Alpha final.ipynb").write_text('{"cells": [')
    (ours.inbox / "Bo Beta.pdf").write_text("%PDF")
    assert list(ours.mark().flagged) == ["unreadable", "", ""]


def test_no_bad_file_stops_the_class(ours, assigned, monkeypatch):
    monkeypatch.setattr(uploads, "LARGEST_FILE", 1_000_000)
    cut = (ours.inbox / "b").read_bytes()[:900]
    (ours.inbox / "b").unlink()
    bad = {
        "Bo Beta.ipynb": cut,
        "empty": b"",
        "essay.pdf": b"%PDF\xff",
        "deep": b"[" * 100_000,
        "odd": b'{"cells": [{"cell_type": "code", "source": 3, "outputs": [4]}]}',
        "large": b" " * 1_000_001,
        "broken.zip": b"PK\x03\x04 and no more",
        "planning": next(assigned("planning").glob("solutions/*")).read_bytes(),
        "stranger": b'{"cells": []}',
    }
    for name, contents in bad.items():
        (ours.inbox / name).write_bytes(contents)
    with zipfile.ZipFile(ours.inbox / "bomb.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("zeros", bytes(2_000_000))
    ours.edit("a", lambda cells: cells.append(recording(q4_cost=[10**400])))
    marks = ours.mark()
    assert list(marks.total) == [9, 0, 10] and marks.status[1] == "missing; unreadable"
    assert all(f"Not marked: {name}, since" in ours.said for name in [*bad, "bomb.zip"])


def test_a_platform_s_zip_gives_the_same_marks(ours, tmp_path, monkeypatch):
    expected = ours.mark()
    with zipfile.ZipFile(tmp_path / "inner.zip", "w") as inner:
        inner.write(ours.inbox / "c", "imperfect_adi-week3.ipynb")
        inner.writestr("imperfect_adi-1.0.0-py3-none-any.whl", b"PK\x03\x04")
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("../Ann Alpha_1_assignsubmission_file_/x", (ours.inbox / "a").read_bytes())
        archive.write(ours.inbox / "b", "b.ipynb.txt")
        archive.write(ours.inbox / "b", ".ipynb_checkpoints/b.ipynb")
        archive.write(ours.inbox / "b", "mine\\.ipynb_checkpoints\\b.ipynb")
        archive.writestr("mine\\", b"")
        archive.write(tmp_path / "inner.zip", "packed.zip")
        archive.writestr("__MACOSX/._b", b"\0")
    assert ours.mark(source=tmp_path / "all.zip").equals(expected)
    assert "Not marked" not in ours.said
    monkeypatch.setattr(uploads, "MOST_BYTES", 1000)
    assert ours.run(source=tmp_path / "all.zip") == 1 and "too large" in ours.said


def test_right_answers_are_shown_only_once_released(ours):
    right = cell_for(ours.cells("a"), "q4_cost")["source"].rpartition("=")[2][:5]
    ours.edit("a", lambda cells: cell_for(cells, "q4_cost").update(recording(q4_cost=1.0)))
    ours.mark()
    assert right not in ours.page(ANN)
    ours.mark("--release-answers")
    assert right in ours.page(ANN)


def test_students_text_stays_text(ours):
    ours.edit("a", lambda cells: cells.append(recording(q5_choice=HOSTILE)))
    ours.edit("b", lambda cells: cells.extend([markdown(HOSTILE), recording(q4_cost=1.0)]))
    (ours.inbox / "<b>\x1b[2J.txt").write_text("")
    assert ours.mark().name[2] == "'=1+1 <b>Gamma</b>"
    assert "\x1b" not in ours.said
    assert not any(",=" in file.read_text("utf-8") for file in ours.out.rglob("*.csv"))
    for file in ours.out.rglob("*.html"):
        assert not BeautifulSoup(file.read_bytes(), "html.parser").select("script, b")
    for page in ("written.html", "adjustments.html"):
        assert "<script>alert(1)</script> {{ 7*7 }}" in ours.page(page)


@pytest.mark.slow
def test_an_accented_name_is_marked_in_the_c_locale(ours, tmp_path):
    folder = shutil.copytree(ours.key.parent, tmp_path / "class")
    for file in (folder / "key.csv", folder / "marking.json"):
        file.write_bytes(file.read_bytes().replace(b"Ann", "Zoë".encode()))
    command = [
        "-m",
        "adi_tools",
        "mark",
        ours.inbox,
        "--key",
        folder / "key.csv",
        "--out",
        ours.out,
    ]
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    subprocess.run([sys.executable, *command], env=os.environ | locale, check=True)
    assert "10 out of 12" in ours.page("feedback/00101-Zoë-Alpha.html")


def test_a_date_in_a_file_s_name_is_no_student_s_id(ours):
    (ours.inbox / "a").rename(ours.inbox / "attempt_2026-10-09-00-10-2.ipynb")
    assert set(ours.mark().flagged) == {""}
    (ours.inbox / "c").rename(ours.inbox / "attempt_00102.ipynb")
    assert list(ours.mark().flagged) == ["", "another's notebook", "another's notebook"]


def test_an_attempt_with_a_pasted_tag_is_not_set_aside_as_the_worked_solution(ours):
    pasted = markdown("The missing step.") | {"metadata": {"tags": ["solution"]}}
    ours.hand_in("a again", [*ours.cells("a"), pasted])
    assert ours.mark().flagged[0] == "duplicate" and "worked solution" not in ours.said
    assert "Students to look at student total status points lost Ann" in ours.page("class.html")
