"""Work is marked against the problem that the student was given."""

import json
import shutil

import pandas as pd
import pytest

from adi_tools.__main__ import main
from classroom import Class, answered, recording
from support import ROOT

RELEASED = ROOT / "tests/released/version_2"
EXAMPLE = (ROOT / "book/newsvendor.ipynb").read_text(encoding="utf-8")


@pytest.mark.parametrize("made_by", ["today's release", "version 2"])
def test_a_rounded_key_is_named_and_costs_no_points(made_by, assigned, tmp_path, capsys):
    source = RELEASED / "warm_up" if made_by == "version 2" else assigned("warm_up")
    ours = Class(shutil.copytree(source, tmp_path / "class"), tmp_path, capsys)
    pd.read_csv(ours.key).round(1).to_csv(ours.key, index=False)
    marks = ours.mark()
    assert set(marks.total) == {10} and set(marks.flagged) == {""}
    assert "q3_fractile was rounded" in ours.said and "q3_fractile" in ours.page("class.html")
    assert "q3_level" not in ours.said


def test_a_corrected_key_counts_and_says_whose_marks_it_changes(ours, tmp_path):
    ours.key = shutil.copytree(ours.key.parent, tmp_path / "class") / "key.csv"
    pd.read_csv(ours.key).assign(q4_cost=5).to_csv(ours.key, index=False)
    ours.edit("b", lambda cells: cells.append(recording(q4_cost=5)))
    ours.edit("c", lambda cells: cells.append(recording(q4_cost=6)))
    marks = ours.mark()
    assert list(marks.q4_cost) == [0, 1, 0]
    assert list(marks.flagged) == ["changed key", "changed key", ""]
    assert "q4_cost has changed" in ours.said


def test_an_older_key_with_no_notebooks_beside_it_says_what_it_cannot_check(tmp_path, capsys):
    ours = Class(RELEASED / "planning", tmp_path, capsys)
    for name in ("key.csv", "marking.json"):
        shutil.copy(RELEASED / "planning" / name, tmp_path)
    ours.key = tmp_path / "key.csv"
    assert set(ours.mark().total) == {10} and "not known whether it has changed" in ours.said
    assert set(ours.mark(source=RELEASED / "planning/handouts").status) == {"no answers"}
    ours.replace("a", "Recorded q2_cost", "")
    assert list(ours.mark().flagged) == ["unreadable", ""]


@pytest.mark.slow
def test_each_edition_is_marked_by_its_own_key(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roster.csv").write_text("id\n1\n2\n")

    def assign(text, seed=0, out="out"):
        (tmp_path / "mine.ipynb").write_text(text, encoding="utf-8")
        assert main(f"assign roster.csv --set mine.ipynb --seed {seed} --out {out}".split()) == 0
        return answered(tmp_path / out, "2.ipynb")

    first = EXAMPLE.replace("mean = 30", "rent = 1; mean = 30").replace("=spare", "=rent + spare")
    dearer, mended = first.replace("rent = 1", "rent = 2"), first.replace("=rent", "=2 * rent")
    assign(first)
    ours = Class(tmp_path / "out", tmp_path, capsys)
    ours.hand_in("b", assign(dearer))
    marks = ours.mark()
    assert list(marks.total) == [4, 4] and list(marks.flagged) == ["changed key", ""]
    assert "q2_cost, as it is marked by the edition that they were given" in ours.said

    ours.hand_in("b", assign(dearer, seed=1))
    assert list(ours.mark().total) == [4, 4]
    ours.key = tmp_path / "out/key.earlier.csv"
    assert list(ours.mark().total) == [4, 4] and "CHECK" not in ours.said

    ours.hand_in("b", assign(mended, out="other"))
    ours.key = tmp_path / "other/key.csv"  # a mended solution is the same edition
    assert list(ours.mark().total) == [2, 4] and "changed" not in ours.said
    ours.hand_in("b", answered(tmp_path / "out", "2.ipynb"))
    assert "changed key" in ours.mark().flagged[1] and "not made with this key" in ours.said


@pytest.mark.slow
def test_a_folder_from_version_2_keeps_its_edition_and_its_edited_points(tmp_path, capsys):
    out = shutil.copytree(RELEASED / "warm_up", tmp_path / "class")
    ours = Class(out, tmp_path, capsys)
    stored = json.loads((out / "marking.json").read_bytes())
    stored["sets"][0]["questions"]["q4_cost"]["points"] = 3
    (out / "marking.json").write_text(json.dumps(stored))
    (tmp_path / "roster.csv").write_text("id,name\n007,Renamed\n")
    assert main(["assign", str(tmp_path / "roster.csv"), "--seed", "6", "--out", str(out)]) == 0
    marks = ours.mark()
    assert (marks.total[0], marks.flagged[0]) == (12, "changed key")


def test_an_answer_within_its_handout_s_tolerance_is_flagged_by_a_tighter_one(ours, tmp_path):
    ours.key = shutil.copytree(ours.key.parent, tmp_path / "class") / "key.csv"
    stored = json.loads((file := ours.key.with_name("marking.json")).read_bytes())
    stored["sets"][0]["questions"]["q4_cost"]["tolerance"] = 0
    file.write_text(json.dumps(stored))
    near = pd.read_csv(ours.key).q4_cost[0] + 1e-4
    ours.edit("a", lambda cells: cells.append(recording(q4_cost=near)))
    ours.edit("b", lambda cells: cells.append(recording(q4_cost=1.0)))
    assert list(ours.mark().flagged) == ["changed key", "", ""]


def test_a_parameter_spoilt_in_the_key_is_not_blamed_on_the_student(ours, tmp_path):
    ours.key = shutil.copytree(ours.key.parent, tmp_path / "class") / "key.csv"
    pd.read_csv(ours.key).assign(k=99).to_csv(ours.key, index=False)
    assert set(ours.mark().flagged) == {""} and "k has changed" in ours.said


def test_a_handout_that_version_2_replaced_is_not_blamed_on_the_student(tmp_path, capsys):
    """It assigned again with another unit cost, and kept the first in marking.json."""
    out = shutil.copytree(RELEASED / "planning", tmp_path / "class")
    ours = Class(out, tmp_path, capsys)
    for file in out.glob("*/*.ipynb"):
        file.write_bytes(file.read_bytes().replace(b"unit_cost = 1 ", b"unit_cost = 2 "))
    ours.edit("a", lambda cells: cells.append(recording(q2_cost=1.0)))
    assert list(ours.mark().flagged) == ["changed key", ""]
