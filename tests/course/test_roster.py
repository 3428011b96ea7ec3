import openpyxl
import pytest

from adi_tools._course.assign import _file_names
from adi_tools._course.problem_set import load
from adi_tools._course.roster import Student, read_roster

EXPECTED = [("17", "Zoë Ünal"), ("42", "A/B Test")]


def read(tmp_path, contents, id_column=None):
    (tmp_path / "roster.csv").write_bytes(contents)
    return [student[:2] for student in read_roster(tmp_path / "roster.csv", id_column, None)]


@pytest.mark.parametrize(
    "contents",
    [
        "id,name\n17,Zoë Ünal\n42,A/B Test\n".encode("utf-8-sig"),
        "Class list\r\n\r\nNAME ;Student-ID\r\nZoë Ünal; 17\r\n;\r\nA/B Test;42\r\n".encode(
            "cp1252"
        ),
        "First name\tSurname\tID number\nZoë\tÜnal\t17\nA/B\tTest\t42\nTotal\t2\n".encode("utf-16"),
        "Student,ID,Quiz\n  Points Possible,,10\nZoë Ünal,17,\nA/B Test,42,\n".encode(),
        "id,name,note\n17.0,Zoë Ünal,".encode() + b"\xff\n42,A/B Test,\n",
        "sep=;\nid;name\n17;Zoë Ünal\n42;A/B Test\nExported on Monday".encode(),
    ],
)
def test_rosters_as_systems_save_them(tmp_path, contents):
    assert read(tmp_path, contents) == EXPECTED


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [["Spring term"], [], ["ID", "Name"], [17, "Zoë Ünal"], [42.0, "A/B Test"]]:
        book.active.append(row)
    book.save(tmp_path / "roster.xlsx")
    assert read_roster(tmp_path / "roster.xlsx", None, None) == [Student(*own) for own in EXPECTED]


def test_ids_and_names_stay_text(tmp_path):
    students = read(tmp_path, b"Code,Name\n007,NA\n7,Count Basie\n8,=1+1\n", "code")
    assert students == [("007", "NA"), ("7", "Count Basie"), ("8", "=1+1")]


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (b"", "--id-column"),
        (b"who,when\na,b\n", "--id-column"),
        (b"id,name\n", "from 1 to"),
        (b"id,name\n1,A\n1,B\n", "lines 2 and 3"),
        (b"id,name\n1,A\n,B\n", "line 3: 'B' has no id"),
        (b"id,name\n1,Last, First\n", "line 2 has more cells"),
        (b"OrgDefinedId,Last Name,End\n#001,Alpha,#\n#,Beta,#\n", "line 3: 'Beta' has no id"),
        (b"id\n#1\n1\n", "lines 2 and 3"),
        (b"Email\nann@example.edu\nAnn@example.edu\n", "lines 2 and 3"),
        (b'Student,ID,SIS User ID\n"Student, Test",4999,\n', "from 1 to"),
        (b'id,name\n1,"A\n2,B\n', "line 2 opens a quotation mark"),
    ],
)
def test_a_doubtful_roster_is_refused(tmp_path, contents, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, contents)


@pytest.mark.parametrize(
    ("contents", "student_id", "said"),
    [
        ("First name,Last name,ID number,Email address\nAnn,Alpha,,A@x.edu", "A@x.edu", "is empty"),
        ("Name,SID,Role\nAnn Alpha,1001,Student\nPat Prof,,Instructor", "1001", "'Instructor'"),
        ("Name,SID,Role\nAnn Alpha,1001,Learner\nPat Prof,7,Librarian", "1001", "'Librarian'"),
        ("Name,SID,Role\nAnn Alpha,1001,Analyst\nPat Prof,7,TA", "1001", "'TA'"),
        ("Name,SID,Email,Role\nAnn Alpha,,a@x,Student\nPat,7,p@x,Teacher", "a@x", "is empty"),
        ('Student,ID,SIS User ID\nAnn Alpha,12,5\n"Student, Test",4999,', "12", "test account"),
        ("Username,Name\nann,Ann Alpha\npat_previewuser,Pat_PreviewUser", "ann", "test account"),
        ("Email,pat@example.edu\nStudent ID,Name\n1001,Ann Alpha", "1001", "'Student ID'"),
        ("Course,OR\nID,4711\n\nLogin,Full name\nann,Ann Alpha", "ann", "'Login'"),
        ("OrgDefinedId,Name,End-of-Line Indicator\n#00123456,Ann Alpha,#", "#00123456", "Taking"),
    ],
)
def test_a_platform_s_habits(tmp_path, capsys, contents, student_id, said):
    assert read(tmp_path, contents.encode()) == [(student_id, "Ann Alpha")]
    assert said in capsys.readouterr().out


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1254", ["Ayşe Örnek", "Çağrı Deneme", "Işık Sınama"]),
        ("cp1250", ["Łukasz Próba", "Żaneta Przykład"]),
        ("cp1250", ["Jiří Nový", "Šárka Zkouška"]),
        ("cp1252", ["Þóra Prófun", "Guðrún Dæmi"]),
        ("cp1252", ["Zoë Éçà", "Søren Prøve", "João Conceição", "Hélène Größe"]),
        ("cp932", ["山田 太郎", "試験 花子"]),
        ("cp932", ["テスト 一郎"]),
        ("gbk", ["张三", "李四", "王五"]),
        ("cp949", ["홍길동", "김시험"]),
        ("cp950", ["陳小明", "林大同"]),
        ("cp1251", ["Иван Примеров", "Мария Пробная", "Пётр Тестов"]),
        ("cp1252", ["José Muñoz", "Niccolò Prova"]),
        ("cp1250", ["Szőke Győző", "Tóth Erzsébet", "Szűcs Ödön"]),
        ("cp1250", ["Ştefan Ţăranu", "Mădălina Bălan", "Cătălin Muşat"]),
        ("cp1255", ["דוד כהן", "שרה לוי", "משה מזרחי", "רחל פרץ"]),
        ("cp1257", ["Šarūnas Jankūnas", "Eglė Petrauskaitė", "Rūta Stankevičiūtė"]),
    ],
)
def test_short_rosters_in_older_encodings(tmp_path, encoding, names):
    text = "ID,Name\r\n" + "".join(f"{1001 + n},{name}\r\n" for n, name in enumerate(names))
    assert [name for _, name in read(tmp_path, text.encode(encoding))] == names


def test_an_encoding_can_be_given(tmp_path):
    (tmp_path / "roster.csv").write_bytes("id,name\n1,Doğan".encode("cp1254"))
    assert read_roster(tmp_path / "roster.csv", None, None, "cp1254") == [Student("1", "Doğan")]


def test_draws_depend_on_the_id_and_the_seed():
    draw = load("warm_up").draw
    draws = {tuple(draw(str(n), seed).values()) for n in range(40) for seed in (0, 1)}
    assert len(draws) == 80
    # Instructors rely on regenerating last term's problems.
    assert list(draw("007", 0).values()) == [0.35, 0.15, 13, 10, 3, 5, 2, 10]


def test_file_names_are_safe_and_distinct():
    names = _file_names([Student(i, "") for i in ("a/b", "A.B", "../..", "con", "é" * 300)])
    assert len({name.casefold() for name in names}) == 5
    assert all("/" not in n and n[0] != "." and n != "con.ipynb" and len(n) < 70 for n in names)
