"""A person's mark lasts, and belongs to the text that they read."""

import shutil

import pandas as pd
import pytest

from classroom import cell_for, code, markdown, recording

ANN = "feedback/00101-Ann-Alpha.html"


def test_written_marks_count_and_survive_a_spreadsheet(ours):
    marks = ours.mark()
    assert (marks.total[0], marks.status[0]) == (10, "written answers to mark")
    sheet = pd.read_csv(ours.out / "written.csv").assign(mark=[1.5, 2, 0], comment="Très bref")
    sheet[::-1].to_csv(ours.out / "written.csv", sep=";", decimal=",", encoding="cp1252")
    saved = (ours.out / "written.csv").read_bytes()
    for _ in range(2):
        marks = ours.mark()
        assert list(marks.total) == [11.5, 12, 10] and set(marks.status) == {"ok"}
    assert [file.read_bytes() for file in ours.out.glob("written*.csv")] == [saved]
    assert "Très bref" in ours.page(ANN)

    ours.edit("a", lambda cells: cells.append(recording(q5_choice="The quotes.")))
    assert ours.mark().status[0] == "changed since marked"
    sheet.to_csv(ours.out / "written.csv")  # saving it again is not reading it again
    assert ours.mark().status[0] == "changed since marked"
    ours.type_in("written.csv", "q5_choice", mark=3)
    assert ours.run() == 1 and "line 2: the mark must be from 0 to 2" in ours.said


@pytest.mark.parametrize("typed", [{"mark": 2}, {"comment": "Too late."}, {"reread": "yes"}])
def test_a_mark_for_a_missing_student_is_flagged_until_it_is_dealt_with(ours, typed):
    late = ours.cells("a")
    (ours.inbox / "a").unlink()
    ours.mark()
    ours.type_in("written.csv", "q5_choice", mark=0)
    assert ours.mark().status[0] == "missing"
    ours.hand_in("a", late)
    for _ in range(2):
        assert ours.mark().status[0] == "changed since marked" and "q5_choice" in ours.said
    ours.type_in("written.csv", "q5_choice", **typed)
    for _ in range(2):
        assert ours.mark().status[0] == "ok"


@pytest.mark.parametrize("file", ["a", "a again"])
def test_more_text_that_comes_after_the_marker_read_the_page_is_flagged(ours, file):
    ours.mark()
    ours.hand_in(file, [*ours.cells("a"), markdown("The step that I left out.")])
    ours.type_in("written.csv", "q5_choice", mark=1)
    assert "changed since marked" in ours.mark().status[0]
    assert "The step that I left out." in ours.page("written.html")


def test_partial_credit_and_a_penalty_last_and_reach_the_student(ours):
    ours.edit("a", lambda c: cell_for(c, "q4_cost").update(code("answers.record(q4_cost=245,97)")))
    marks = ours.mark()
    assert (marks.total[0], marks.flagged[0]) == (8, "unreadable")
    ours.type_in("adjustments.csv", "q4_cost", mark=0.5, comment="Use a point.")
    ours.type_in("adjustments.csv", "q4_order", mark=0)
    for student, penalty in enumerate(["-2", "25%", "50"]):
        ours.type_in("adjustments.csv", "late penalty", student, mark=penalty, comment="Two days.")
    for _ in range(2):
        marks = ours.mark()
        assert list(marks.total) == [6.5, 7.5, 0] and set(marks.flagged) == {""}
    for words in ("Use a point.", "Two days.", "You earned 8.5, less a late penalty of 2"):
        assert words in ours.page(ANN)

    ours.edit("a", lambda cells: cells.append(recording(q4_cost=1.0)))
    assert "changed since marked" in ours.mark().flagged[0]
    ours.type_in("adjustments.csv", "late penalty", mark="a lot")
    assert ours.run() == 1 and "the penalty must be points" in ours.said


def test_a_mark_in_a_row_that_adi_did_not_make_is_named(ours):
    ours.mark()
    with (ours.out / "written.csv").open("a") as sheet:
        sheet.write("q4_cost,00101,,,0,,,\n")
    assert ours.mark().total[0] == 10 and "line 5 does not count" in ours.said


def test_marks_stay_with_their_problem(ours, tmp_path):
    ours.mark()
    sheet = pd.read_csv(ours.out / "written.csv").assign(mark=1, name="?", id=0)
    sheet.to_csv(ours.out / "written.csv", index=False)
    ours.mark(source=ours.inbox / "a")
    marks = ours.mark()
    assert set(marks.status) == {"ok"} and set(marks.total) == {11}

    resit = shutil.copytree(ours.key.parent, tmp_path / "resit")
    pd.read_csv(ours.key).assign(k=99).to_csv(resit / "key.csv", index=False)
    ours.key = resit / "key.csv"
    assert ours.run() == 1 and "holds marks for other problems" in ours.said


def test_a_penalty_may_be_typed_as_the_late_notebook_is_added(ours):
    late = ours.cells("a")
    (ours.inbox / "a").unlink()
    ours.mark()
    ours.hand_in("a", late)
    ours.type_in("adjustments.csv", "late penalty", mark="10%")
    marks = ours.mark()
    assert (marks.total[0], marks.flagged[0]) == (9, "")
    ours.edit("a", lambda cells: cells.append(recording(q4_cost=1.0)))
    assert ours.mark().flagged[0] == "changed since marked"


def test_marks_survive_a_saved_key_and_partial_credit_is_flagged_by_a_corrected_one(ours, tmp_path):
    ours.key = shutil.copytree(ours.key.parent, tmp_path / "class") / "key.csv"
    ours.edit("a", lambda cells: cells.append(recording(q4_cost=5)))
    ours.mark()
    ours.type_in("adjustments.csv", "q4_cost", mark=0.5)
    assert ours.mark().total[0] == 9.5
    key = pd.read_csv(ours.key).astype({"k": float})
    key.to_csv(ours.key, index=False, float_format="%.2f")
    assert set(ours.mark().flagged) == {""}
    key.assign(q4_cost=5).to_csv(ours.key, index=False)
    assert ours.mark().flagged[0] == "changed key; changed since marked"


def test_the_marker_sees_all_that_is_in_an_answer_s_cell_and_nothing_twice(ours):
    cell = recording(q5_choice="See above.")
    cell["source"] = f"# My real argument.\n{cell['source']}"
    picture = markdown(f"![](data:image/png;base64,{'A' * 30_000}) It follows.")
    ours.edit("a", lambda cells: cells.extend([cell, picture]))
    ours.edit("b", lambda cells: cell_for(cells, "q5_choice").update(recording(q5_choice="Once.")))
    ours.mark()
    page = ours.page("written.html")
    assert "My real argument." in page and "It follows." in page and page.count("Once.") == 1
