"""An upload for a course platform's gradebook, made from its own export.

It has the columns that identify students, the one to fill, and a row only where there is a mark to
give: Canvas and Moodle take an empty cell as an order to erase a mark.
"""

import csv
import io
import re
import unicodedata
from collections import Counter, defaultdict
from difflib import SequenceMatcher
from pathlib import Path
from typing import NamedTuple

from adi_tools._course.key import as_number
from adi_tools._course.marking import Script
from adi_tools._course.roster import class_list, id_in, identifying_columns, matching_form
from adi_tools._files.table import first_headed
from adi_tools._files.text import guarded, words

# How Canvas, Moodle and Brightspace head the column of one piece of work.
_ITEM = re.compile(
    r"(?P<canvas>.+) \(\d+\)|(?:\w+: )?(?P<moodle>.+) \(Real\)|(?P<d2l>.+) Points Grade( <.*>)?"
)

# Canvas's importer needs these in their places, and Moodle's the date in a grading worksheet.
_REQUIRED = re.compile(
    r"Integration ID|Root Account|Section|End-of-Line Indicator|Last modified \(grade\)"
)
_DROPPED_BY_CANVAS = re.compile(r"(Current|Final) (Score|Points|Grade)|Override (Score|Grade)")
_TOTALS = re.compile(r".+ total")  # as Moodle names its sums


class Export(NamedTuple):
    file: Path
    title: str  # names the column, unless the user does
    column: str | None = None
    id_column: str | None = None
    encoding: str | None = None
    out_of: float | None = None  # the maximum to scale the totals to


def filled(export: Export, scripts: list[Script], out_of: float) -> tuple[str, list[str]]:
    """The CSV to upload, and notes on it."""
    table, id_columns = class_list(export.file, export.id_column, export.encoding)
    header, rows = [*table.header, ""], []  # with room for a new column
    for line, cells in table.rows():
        if table.overflows(cells):
            raise ValueError(f"{export.file}, line {line} has more cells than the header")
        rows.append([*cells[: len(table.header)], ""])
    id_at, row_of = _match(export.file, rows, id_columns, scripts)
    students, scale = [rows[n] for n in row_of.values()], export.out_of or out_of
    limits = [row for row in rows if words(row[0]) == "points possible"][:1]
    notes = [f"The gradebook's students were matched by {header[id_at].strip()!r}."]

    at = _column(table.header, students, export.column or export.title, bool(export.column))
    if at is None:
        at, header[-1] = (
            len(table.header),
            _new_heading(header, export.column or export.title, scale),
        )
        notes.append(f"It has a new column, {header[at]!r}. --column can name one that is there.")
        for row in limits:
            row[at] = f"{scale:g}"
    else:
        notes.append(f"The totals are in its column {header[at].strip()!r}.")
    notes += _cautions(header, at, limits, students, scale, is_told=bool(export.out_of))

    remarks, uploaded = defaultdict(list), []
    for n, script in enumerate(scripts):
        if n not in row_of:
            remarks["CHECK: not in the gradebook"].append(script.label)
            continue
        row, total = rows[row_of[n]], round(script.total * scale / (out_of or 1), 5)
        is_blank, before = row[at].strip() in ("", "-"), as_number(row[at])
        has_a_word = before is None and not is_blank  # such as EX, for excused
        if has_a_word or not (script.path or (is_blank and total)):
            remarks["Left as they are, with no notebook or a word for a mark"].append(script.label)
            continue
        if before not in (None, total):
            change = f"{script.label} from {before:g} to {total:g}"
            remarks["CHECK: marks that were there already change"].append(change)
        if script.status != "ok":
            remarks["CHECK: in the upload, though their status is not ok"].append(script.label)
        row[at] = f"{total:.10g}"
        uploaded.append(row_of[n])
    notes += [f"{remark}: {'; '.join(who)}." for remark, who in remarks.items()]

    kept = {id_at, at, *identifying_columns(table)}
    kept |= {n for n, heading in enumerate(header) if _REQUIRED.fullmatch(heading.strip())}
    order = sorted(kept, key=lambda n: (header[n].strip() == "End-of-Line Indicator", n))
    text = io.StringIO()
    for row in [header, *limits, *(rows[n] for n in sorted(uploaded))]:
        csv.writer(text, lineterminator="\n").writerow(_safe([row[n] for n in order]))
    return text.getvalue(), notes


def _cautions(
    header: list[str],
    at: int,
    limits: list[list[str]],
    students: list[list[str]],
    scale: float,
    is_told: bool,
) -> list[str]:
    """Whether the platform will take the column, and on the scale that is meant."""
    maxima = re.findall(r"MaxPoints:([\d.]+)", header[at]) + [row[at] for row in limits]
    if (beside := first_headed(header, ["Maximum Grade"])) is not None:
        maxima.append(students[0][beside])
    most, cautions = as_number(next(iter(maxima), "")), []
    if most is None and not is_told:
        cautions.append(
            f"CHECK: the totals are out of {scale:g}, and the export does not say what that column "
            "is out of. In Moodle it is 100 unless you set it. If it differs, give --out-of."
        )
    elif most not in (None, scale):
        cautions.append(
            f"CHECK: that column is out of {most:g}, and the totals out of {scale:g}. "
            f"To scale them, give --out-of {most:g}."
        )
    is_canvas = limits or first_headed(header, ["SIS User ID", "SIS Login ID"]) is not None
    if is_canvas and (dropped := _DROPPED_BY_CANVAS.search(header[at])):
        cautions.append(
            f"CHECK: Canvas will not import a column with {dropped[0]!r} in its heading. "
            "Rename the assignment, or choose another --column."
        )
    return cautions


def _match(
    export: Path, rows: list[list[str]], id_columns: list[int], scripts: list[Script]
) -> tuple[int, dict[int, int]]:
    """The column that finds the most students, and each one's row. Columns are never mixed."""
    wanted = [matching_form(script.entry["id"]) for script in scripts]

    def rows_by(at: int) -> dict[int, int]:
        ids = [matching_form(id_in(row[at])) for row in rows]
        found: dict[int, int] = {}
        # A spreadsheet drops leading zeros, so try without them, unless that confuses two ids.
        for form in (_without_zeros, str):
            ours, theirs = Counter(map(form, wanted)), Counter(map(form, ids))
            row_of = {form(own): n for n, own in enumerate(ids)}
            for n, own in enumerate(map(form, wanted)):
                if form is str and theirs[own] > 1:
                    raise ValueError(f"{export} has more than one row for the id {own!r}")
                if ours[own] == theirs[own] == 1:
                    found[n] = row_of[own]
        return found

    at, found = max(((at, rows_by(at)) for at in id_columns), key=lambda pair: len(pair[1]))
    if not found:
        raise ValueError(
            f"{export} has none of the key's ids, such as {scripts[0].entry['id']!r}; "
            "name their column with --id-column"
        )
    return at, found


def _without_zeros(student_id: str) -> str:
    return student_id.lstrip("0") if student_id.isdigit() else student_id


def _column(header: list[str], students: list[list[str]], name: str, is_chosen: bool) -> int | None:
    items = {}
    for at, heading in enumerate(header):
        found = _ITEM.fullmatch(unicodedata.normalize("NFKC", heading).strip())
        if found and not _TOTALS.fullmatch(found["moodle"] or ""):
            items[at] = found["canvas"] or found["moodle"] or found["d2l"]
    if (exact := first_headed(header, [name])) is not None:
        return exact
    named = [at for at, item in items.items() if first_headed([item], [name]) is not None]
    if first_headed(header, ["Last modified (grade)"]) is not None:  # it is for one assignment
        return first_headed(header, ["Grade"])
    if len(named) > 1:
        raise ValueError(f"--column must be one of {', '.join(repr(header[at]) for at in named)}")
    for near in [*items.values(), *header]:
        is_alike = SequenceMatcher(None, words(near), words(name)).ratio() > 0.75
        has_its_number = re.findall(r"\d+", near) == re.findall(r"\d+", name)  # Week 4 is no slip
        if is_chosen and is_alike and has_its_number and not named:
            raise ValueError(f"the gradebook has no column {name!r}; the nearest is {near!r}")
    if len(items) == 1 and not named and not is_chosen:  # an export of just this piece of work
        named = [at for at in items if all(row[at].strip() in ("", "-") for row in students)]
    return next(iter(named), None)


def _new_heading(header: list[str], name: str, out_of: float) -> str:
    is_brightspace = first_headed(header, ["End-of-Line Indicator", "OrgDefinedId"]) is not None
    return f"{name} Points Grade <Numeric MaxPoints:{out_of:g}>" if is_brightspace else name


def _safe(row: list[str]) -> list[str]:
    """Moodle's "-" for no mark, and a negative mark, must go back as they came."""
    return [c if c.strip() == "-" or as_number(c) is not None else guarded(c) for c in row]
