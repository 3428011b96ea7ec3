"""An upload changes one column, and each file reaches only its owner."""

import zipfile

import openpyxl
import pandas as pd
import pytest

from classroom import recording

GRADEBOOKS = {
    "canvas": (
        "Student,ID,SIS User ID,SIS Login ID,Section,Quiz (11),Warm up (12),Current Score\n"
        "    Points Possible,,,,,5,12,(read only)\n"
        '=x,00101,00102,bo,A,-1,,\n"Alpha, Ann",6,00101,ann,A,4,,\n"Student, Test",9,,,A,,,\n'
        "Gamma,7,00103,g,A,,3,\n",
        "Student,ID,SIS User ID,SIS Login ID,Section,Warm up (12)\nPoints Possible,,,,,12\n"
        '\'=x,00101,00102,bo,A,9\n"Alpha, Ann",6,00101,ann,A,10\n',
    ),
    "moodle": (
        "First name,ID number,Email address,Assignment: Week 2 (Real),Course total (Real)\n"
        "Ann,101,a@x.edu,-,-\nBo,102,b@x.edu,-,-\nGamma,103,g@x.edu,-,-\n",
        "First name,ID number,Email address,Assignment: Week 2 (Real)\n"
        "Ann,101,a@x.edu,10\nBo,102,b@x.edu,9\n",
    ),
    "worksheet": (
        "Identifier,Full name,ID number,Status,Grade,Maximum Grade,Last modified (grade),"
        "Feedback comments\nParticipant 71,Ann Alpha,00101,Submitted,,12.00,-,\n",
        "Identifier,Full name,ID number,Grade,Last modified (grade)\n"
        "Participant 71,Ann Alpha,00101,10,-\n",
    ),
    "brightspace": (
        "OrgDefinedId,Exam Points Grade,End-of-Line Indicator\n#00101,7,#\n#00102,,#\n",
        "OrgDefinedId,warm_up Points Grade <Numeric MaxPoints:12>,End-of-Line Indicator\n"
        "#00101,10,#\n#00102,9,#\n",
    ),
}


def upload(ours):
    return (ours.out / "gradebook.csv").read_text(encoding="utf-8-sig")


@pytest.mark.parametrize("platform", GRADEBOOKS)
@pytest.mark.parametrize("saved_as", ["as it came", "semicolons", "utf-16 tabs", "xlsx"])
def test_an_upload_holds_only_who_and_their_new_mark(ours, platform, saved_as, tmp_path):
    (ours.inbox / "c").unlink()
    ours.edit("b", lambda cells: cells.append(recording(q4_cost=1.0)))
    export, (given, expected) = tmp_path / "export", GRADEBOOKS[platform]
    export.write_text(given)
    table = pd.read_csv(export, dtype=str, keep_default_na=False, skipinitialspace=True)
    if saved_as == "xlsx":
        book = openpyxl.Workbook()
        for row in [list(table), *table.to_numpy().tolist()]:
            book.active.append(row)
            book.active.cell(book.active.max_row, 1).data_type = "s"
        book.save(export)
    elif saved_as != "as it came":
        sep, encoding = (";", "cp1252") if saved_as == "semicolons" else ("\t", "utf-16")
        table.to_csv(export, sep=sep, encoding=encoding, index=False, lineterminator="\r\n")
    before = export.read_bytes()
    ours.mark("--gradebook", export)
    assert upload(ours) == expected and export.read_bytes() == before and "Gamma" in ours.said
    assert ("--out-of" in ours.said) == (platform == "moodle")


CANVAS = "Student,ID,SIS Login ID,Section,{}\nPoints Possible,,,,12\nAnn,00101,ann,A,\n"
WORKSHEET = "Identifier,ID,Grade,Maximum Grade,Last modified (grade)\nParticipant 1,00101,,100,-\n"


@pytest.mark.parametrize(
    ("given", "column", "code", "words"),
    [
        ("ID,Name\n5,A\n", "lab", 1, "none of the key's ids"),
        ("ID,Name\n00101,A\n00101,B\n", "lab", 1, "more than one row"),
        ("ID,Labs (7),Exam (8)\n00101,,\n", "lab", 1, "the nearest is 'Labs'"),
        ("ID,Lab Points Grade <Numeric MaxPoints:100>\n00101,\n", "lab", 0, "out of 100, and the"),
        (WORKSHEET, "Grade", 0, "out of 100, and the totals out of 12"),
        (CANVAS.format("Total cost (12)"), "Total cost", 0, "in its column 'Total cost (12)'"),
        (CANVAS.format("Lab (12)"), "Week 3 Final Score", 0, "Canvas will not import"),
        ("ID,lab\n00101,5\n", "lab", 0, "from 5 to 10"),
        ("ID,lab\n00101,EX\n", "lab", 0, "or a word for a mark: Ann"),
    ],
)
def test_a_doubtful_gradebook_is_named(ours, given, column, code, words, tmp_path):
    (tmp_path / "export.csv").write_text(given)
    assert ours.run("--gradebook", tmp_path / "export.csv", "--column", column) == code
    assert words in ours.said


def test_totals_can_be_scaled(ours, tmp_path):
    (tmp_path / "export.csv").write_text(WORKSHEET)
    ours.mark("--gradebook", tmp_path / "export.csv", "--out-of", "100")
    assert "00101,83.33333,-" in upload(ours) and "--out-of" not in ours.said
    assert ours.run("--gradebook", tmp_path / "export.csv", "--out-of", "0") == 1


def test_handouts_are_ready_to_send(assigned):
    folder = assigned("warm_up")
    with zipfile.ZipFile(folder / "to-send/handouts-for-moodle.zip") as archive:
        name = "Ann Alpha_71_assignsubmission_file_/00101-Ann-Alpha.ipynb"
        assert archive.read(name) == (folder / "handouts/00101-Ann-Alpha.ipynb").read_bytes()
        assert [name.split("_")[1] for name in archive.namelist()] == ["71", "72", "73"]
    with zipfile.ZipFile(folder / "to-send/handouts.zip") as archive:
        assert set(archive.namelist()) == {file.name for file in folder.glob("handouts/*")}
    bo = pd.read_csv(folder / "to-send/handouts.csv").iloc[1]
    assert (bo.email, bo.handout) == (
        "bo@example.edu",
        str(folder / "handouts/00102-Bo-Beta.ipynb"),
    )


def test_moodle_gives_each_page_only_to_its_owner(ours):
    ann, _, gamma = (ours.cells(name) for name in "abc")
    ours.hand_in("Ann Alpha_71_assignsubmission_file/x.ipynb", ann)
    ours.hand_in("Bo Beta_72_assignsubmission_file/00101-Ann-Alpha.ipynb", ann)
    ours.hand_in("A Stranger_99_assignsubmission_file/00101-Ann-Alpha.ipynb", ann)
    ours.hand_in("A Nickname_73_assignsubmission_file_/x.ipynb", gamma)
    ours.mark()
    with zipfile.ZipFile(ours.out / "to-send/feedback-for-moodle.zip") as archive:
        pages = {name.split("_")[1]: name.split("/")[1][:5] for name in archive.namelist()}
    assert pages == {"71": "00101", "72": "00102", "73": "00103"}
    sent = pd.read_csv(ours.out / "to-send/feedback.csv").iloc[0]
    assert sent.email == "ann@example.edu" and sent.feedback.endswith("00101-Ann-Alpha.html")
