"""Students' ids and names, from a roster as a spreadsheet or a course system saves it."""

import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from adi_tools._files.sheets import Row, Sheets
from adi_tools._files.table import Table, first_headed
from adi_tools._files.text import plain, words

# Headings in order of preference, without spaces.
_IDS = "studentid studentnumber studentno id idnumber sisuserid userid orgdefinedid sid"
_IDS += " matriculationnumber username login email emailaddress sisloginid identifier"
_EMAILS = "email emailaddress studentemail sisloginid login username"
_NAMES = "name fullname studentname student displayname"
_FIRST, _LAST = "firstname givenname forename first", "lastname surname familyname last"
_ROLES = "role roles rolename courserole userrole enrollmenttype enrolmenttype"

_NOT_A_STUDENT = re.compile(r"(points possible|(grand )?totals?|count|exported|generated)\b")
_STUDENT_ROLE = re.compile(r"student|learner|participant|studierend|etudiant|estudiant|ogrenci")
_STAFF_ROLE = re.compile(
    r"instructor|teach|professor|lecturer|tutor|assistant|grader|marker|observer|designer|admin"
    r"|\b(ta|staff|faculty)\b"
)
# As Canvas, Brightspace and Blackboard name them.
_TEST_ACCOUNT = re.compile(r"^student, test$|\bzz(demo|student)\b|_previewuser\b")
_MOST_STUDENTS = 5_000


class Student(NamedTuple):
    id: str
    name: str
    email: str = ""
    participant: str = ""  # Moodle's number for them, if the roster is a grading worksheet


def matching_form(student_id: str) -> str:
    """Two ids with the same form are one student's. Brightspace puts # before every id."""
    bare = student_id.removeprefix("#")
    return bare.casefold() if "@" in bare else bare


def read_roster(
    path: Path, id_column: str | None, name_column: str | None, encoding: str | None = None
) -> list[Student]:
    table, id_columns = class_list(path, id_column, encoding)
    name_at = _find(table, [name_column]) if name_column else name_columns(table)
    if name_column and not name_at:
        raise ValueError(f"{path} has no column {name_column!r}; it has {table.headings}")
    rows = list(_without_staff(table, name_at))
    people = [cells for _, cells in rows if not _is_total(cells) and cells != table.header]
    filled = [at for at in id_columns if any(id_in(cells[at]) for cells in people)]
    id_at = (filled or id_columns)[0]
    if id_at != id_columns[0]:
        print(f"The column {table.headings[id_columns[0]]!r} is empty.")
    names = " and ".join(repr(table.headings[i]) for i in name_at) or "no column"
    print(f"Taking ids from {table.headings[id_at]!r} and names from {names}")
    students = _students(path, table, rows, id_at, name_at)
    if not 0 < len(students) <= _MOST_STUDENTS:
        raise ValueError(
            f"{path} must list from 1 to {_MOST_STUDENTS:,} students; got {len(students):,}"
        )
    return students


def class_list(path: Path, id_column: str | None, encoding: str | None) -> tuple[Table, list[int]]:
    """The table of a roster or a gradebook, and the columns that may hold ids, the best first."""
    sheets = Sheets(path, encoding)
    id_headings = [id_column] if id_column else _IDS.split()
    familiar = [*id_headings, *f"{_NAMES} {_FIRST} {_LAST} {_ROLES}".split()]

    def likeness(row: Row) -> tuple[int, bool]:
        """A line of the title, such as "Email, pat@example.edu", may have a heading's word too."""
        known = {first_headed(row[1], [heading]) for heading in familiar} - {None}
        return len(known), not any("@" in cell or cell.strip().isdigit() for cell in row[1])

    def find_header(rows: list[Row]) -> Row | None:
        with_ids = [row for row in rows[:50] if first_headed(row[1], id_headings) is not None]
        return max(with_ids, key=likeness, default=None)

    tables = [Table(sheets, name, find_header) for name in sheets.names]
    with_ids = [table for table in tables if table.header_line]
    if not with_ids:
        first = next((table.sample[0] for table in tables if table.sample), [])
        wanted = f"column {id_column!r}" if id_column else "column of ids"
        raise ValueError(f"{path} has no {wanted}; its first row is {first}. Use --id-column.")
    if len(with_ids) > 1:
        raise ValueError(f"{path} has several sheets with ids; save the one you want as CSV")
    if not encoding and sheets.encoding and not sheets.encoding.startswith("utf"):
        print(f"Read {path} as {sheets.encoding}. If names look wrong, give --encoding.")
    [table] = with_ids
    return table, [at for heading in id_headings for at in _find(table, [heading])]


def name_columns(table: Table) -> list[int]:
    whole, first, last = (_find(table, headings.split()) for headings in (_NAMES, _FIRST, _LAST))
    if first and (last or whole):
        return first + (last or whole)  # beside a first name, "Name" is the last
    return whole or last


def identifying_columns(table: Table) -> list[int]:
    headings = f"{_IDS} {_NAMES} {_FIRST} {_LAST}".split()
    return [at for heading in headings for at in _find(table, [heading])]


def id_in(cell: str) -> str:
    text = re.sub(r"^(\d+)\.0$", r"\1", _tidy(cell))
    return "" if text == "#" else text


def _without_staff(table: Table, name_at: list[int]) -> Iterator[Row]:
    rows, role_at = list(table.rows()), _find(table, _ROLES.split())
    roles = [plain(_join(cells, role_at)) for _, cells in rows]
    # "Role" may be a role in a team. If nobody is called a student, skip only known staff.
    names_students = any(map(_STUDENT_ROLE.search, roles))
    is_canvas = bool(_find(table, ["sisuserid", "sisloginid"]))
    for (line, cells), role in zip(rows, roles, strict=True):
        name = _join(cells, name_at)
        is_other = bool(role) and names_students and not _STUDENT_ROLE.search(role)
        is_test = _TEST_ACCOUNT.search(name.casefold()) or (is_canvas and name == "Test Student")
        if is_test or "student view" in role:
            print(f"Skipping line {line}, which is the platform's test account: {name!r}")
        elif is_other or (_STAFF_ROLE.search(role) and not names_students):
            print(f"Skipping line {line}, whose role is {_join(cells, role_at)!r}: {name!r}")
        else:
            yield line, cells


def _students(
    path: Path, table: Table, rows: list[Row], id_at: int, name_at: list[int]
) -> list[Student]:
    students = []
    lines: dict[str, int] = {}
    email_at = [at for heading in _EMAILS.split() for at in _find(table, [heading])]
    number_at = _find(table, ["identifier"])
    for line, cells in rows:
        student = Student(id_in(cells[id_at]), _join(cells, name_at))
        filled = [cell.strip() for cell in cells if cell.strip()]
        is_total = _is_total(cells) and (
            not (student.id and student.name) or student.id == filled[0]
        )
        is_note = len(table.header) > 1 and filled == [student.id] and " " in student.id
        has_no_one = not words("".join(student)) and cells[id_at].strip() != "#"
        if cells == table.header or is_total or is_note or has_no_one:
            print(f"Skipping line {line}, which is not a student: {filled[0]!r}")
        elif table.overflows(cells):
            raise ValueError(
                f"{path}, line {line} has more cells than the header; quote its commas"
            )
        elif not student.id:
            raise ValueError(
                f"{path}, line {line}: {student.name!r} has no id. Fill it in, or give --id-column."
            )
        elif (first := lines.setdefault(matching_form(student.id), line)) != line:
            raise ValueError(f"{path}: the id {student.id!r} is on lines {first} and {line}")
        else:
            addresses = (_tidy(cells[at]) for at in email_at)
            emails = (address for address in [*addresses, student.id] if "@" in address)
            number = re.fullmatch(r"Participant (\d+)", _join(cells, number_at))
            students.append(Student(*student[:2], next(emails, ""), number[1] if number else ""))
    return students


def _is_total(cells: list[str]) -> bool:
    return bool(_NOT_A_STUDENT.match(words(next(cell for cell in cells if cell.strip()))))


def _find(table: Table, headings: list[str]) -> list[int]:
    """The first of these columns, as a list of none or one."""
    index = first_headed(table.header, headings)
    return [] if index is None else [index]


def _join(cells: list[str], columns: list[int]) -> str:
    return _tidy(" ".join(cells[i] for i in columns))


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(re.sub(r"[\x00-\x1f]", " ", text).split()))
