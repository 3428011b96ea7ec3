"""What users have from the last 0.1.0. Its notebooks are run in tests/site/test_bare.py."""

import importlib
import json
import shutil

import pandas as pd
import pytest

import adi
from adi_tools import records
from adi_tools.__main__ import main
from adi_tools._course.problem_set import BUILT_IN
from adi_tools._output.delivery import files_in
from classroom import Class, markdown
from support import ROOT

RELEASED = ROOT / "tests/released/version_2"
NAMES = {
    "adi": "Advice Backtest Fit Posterior backtest fit plan read_records recommend records",
    "adi.records": "SIMULATED Advice Backtest Fit Posterior backtest fit plan read_records",
    "adi.coursework": "AnswerSheet choice declare number whole written",
    "adi.publish.page": "check_parameters download figure lines measured panels problem say "
    "start table text",
    "adi.publish.explorer": "SLIDERS live measure show",
    "adi.replication.claims": "FAILS report require_all",
    "adi.replication.conventions": "costs_under_other_conventions",
    "adi.replication.enumeration": "Tables enumerate_all is_least",
    "adi.replication.formulas": "beta moments myopic_sweep normal_level proposition_1 taylor",
    "adi.replication.paper": "BLIND_LEVEL MODEL PROBLEM table_2 with_model",
    "adi.replication.pooling": "pooled_cost pooled_model pooled_policy_cost",
    "adi.replication.theorems": "ROUNDING SLACKS appendix_e margins random_margins random_problem",
}


@pytest.mark.parametrize("module", NAMES)
def test_each_released_name_imports(module):
    found = importlib.import_module(module)
    assert [name for name in NAMES[module].split() if not hasattr(found, name)] == []


def test_an_old_name_is_the_same_thing():
    namespace = {}
    exec("from adi import *", namespace)
    assert namespace["fit"] is adi.fit is adi.records.fit is records.fit
    assert {"fit", "Backtest", "records", "solve"} <= set(dir(adi))


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.slow
def test_a_class_folder_takes_a_late_student_and_keeps_its_problems(name, tmp_path):
    out = shutil.copytree(RELEASED / name, tmp_path / name)
    (tmp_path / "late.csv").write_text("id,name\n007,Student A\n9,Student C\n")
    options = ["--set", name, "--seed", "5", "--out", str(out)]
    assert main(["assign", str(tmp_path / "late.csv"), *options]) == 0
    assert (out / "key.csv").read_bytes().startswith((RELEASED / name / "key.csv").read_bytes())
    assert not [file for file in files_in(out) if "earlier" in file or "edits" in file]
    marking = ["--key", str(out / "key.csv"), "--out", str(tmp_path / "marked")]
    assert main(["mark", str(RELEASED / name / "solutions"), *marking]) == 0
    first = pd.read_csv(tmp_path / "marked/marks.csv").iloc[0]
    assert (first.total, first.status) == (first.out_of, "another's notebook")  # the worked one


def test_a_marked_folder_keeps_its_written_marks(tmp_path):
    out = shutil.copytree(RELEASED / "marked", tmp_path / "marked")
    options = ["--key", str(RELEASED / "planning/key.csv"), "--out", str(out)]
    assert main(["mark", str(RELEASED / "planning/solutions"), *options]) == 0
    assert files_in(out) > files_in(RELEASED / "marked")
    assert (out / "written.csv").read_bytes() == (RELEASED / "marked/written.csv").read_bytes()
    now, then = (pd.read_csv(folder / "marks.csv") for folder in (out, RELEASED / "marked"))
    pd.testing.assert_frame_equal(now.drop(columns="status"), then.drop(columns="status"))
    assert now.q5_proof[0] == 2.5 and "changed since marked" not in now.status[0]


def test_a_mark_from_version_2_is_flagged_if_its_text_changes(tmp_path, capsys):
    ours = Class(RELEASED / "planning", tmp_path, capsys)
    shutil.copytree(RELEASED / "marked", ours.out)
    for _ in range(2):
        assert list(ours.mark().flagged) == ["changed since marked", ""]
    ours.type_in("written.csv", "q5_proof", reread="yes")
    marks = ours.mark()
    assert set(marks.flagged) == {""} and marks.q5_proof[0] == 2.5


def test_a_mark_from_version_2_is_flagged_if_its_page_left_out_prose(tmp_path, capsys):
    ours = Class(RELEASED / "planning", tmp_path, capsys)
    shutil.copytree(RELEASED / "marked", ours.out)
    marked = json.loads(min(RELEASED.glob("planning/solutions/*")).read_bytes())["cells"]
    place = next(n for n, cell in enumerate(marked) if "Each y_n" in "".join(cell["source"]))
    marked.insert(place + 1, markdown("The step that I left out."))
    ours.hand_in("a", marked)
    assert "changed since marked" in ours.mark().flagged[0]
