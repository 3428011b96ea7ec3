"""The rows of a CSV, TSV or spreadsheet file, as text."""

import csv
import datetime
import io
import itertools
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from adi import TooLargeError
from adi_tools._files.text import decode

Row = tuple[int, list[str]]  # the line number and the cells

LARGEST_FILE = 1_000_000_000  # bytes, after unpacking a workbook
_LAST_SERIAL_DAY = 2_900_000  # near the year 9999
_SEPARATORS = ",;\t|"
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Sheets:
    """A file's tables: one for a text file, and one for each visible sheet of a workbook."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        _check_size(path, path.stat().st_size)
        data = path.read_bytes()
        self.path, self.encoding, self.separator = path, None, None
        if data.startswith((_ZIP, _OLD_EXCEL)):
            self._sheets = _workbook(path, data)
        else:
            text, self.encoding = decode(data, encoding)
            head = text[:100_000].rstrip("\0")
            if head.count("\0") > len(head) / 500 or head.startswith("%PDF"):
                raise ValueError(f"{path} is not a table; save it as CSV or xlsx")
            csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # a cell may be any length
            self._sheets = {"": []}
            self._lines = text.replace("\0", "").rstrip("\x1a").split("\n")
            self.separator = _take_separator(self._lines)

    @property
    def names(self) -> list[str]:
        return list(self._sheets)

    def rows(self, name: str) -> Iterator[Row]:
        """The rows that are not blank."""
        if self.separator:
            rows = _text_rows(self._lines, self.separator)
        else:
            rows = (
                (n, [_as_text(c) for c in cells]) for n, cells in enumerate(self._sheets[name], 1)
            )
        return (row for row in rows if any(map(str.strip, row[1])))


def _check_size(path: Path, size: int) -> None:
    if size > LARGEST_FILE:
        raise TooLargeError(
            f"too large: {path} holds {size / 1e6:,.0f} MB, and the limit is "
            f"{LARGEST_FILE / 1e6:,.0f} MB. Export fewer columns or a shorter history."
        )


def _workbook(path: Path, data: bytes) -> dict[str, list[list[object]]]:
    if data.startswith(_OLD_EXCEL):
        return _old_workbook(path, data)
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        _check_size(path, sum(file.file_size for file in archive.filelist))
        book = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(archive)))
        return {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)  # type: ignore[misc]
            for sheet in book.sheets_metadata
            if sheet.visible == SheetVisibleEnum.Visible
        }
    except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise ValueError(f"{path} cannot be read as a workbook: {error}") from None


def _old_workbook(path: Path, data: bytes) -> dict[str, list[list[object]]]:
    """An .xls file. Unlike calamine, xlrd tells a cell such as #REF! from a blank."""
    import xlrd

    def value(cell: xlrd.sheet.Cell) -> object:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#N/A")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < _LAST_SERIAL_DAY:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())
    except Exception as error:  # a password or damage; xlrd raises many kinds
        raise ValueError(f"{path} cannot be read as a workbook: {error}") from None
    visible = (sheet for sheet in book.sheets() if not sheet.visibility)
    return {sheet.name: [list(map(value, row)) for row in sheet.get_rows()] for sheet in visible}


def _with_errors_as_text(archive: zipfile.ZipFile) -> bytes:
    """calamine gives a cell such as #REF! as a blank, which would pass for an open record."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as changed:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            is_sheet = name.startswith("xl/worksheets/") and name.endswith(".xml")
            changed.writestr(name, part.replace(b' t="e"', b' t="str"') if is_sheet else part)
    return copy.getvalue()


def _as_text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return cell.isoformat() if isinstance(cell, datetime.date) else str(cell)


def _take_separator(lines: list[str]) -> str:
    """The separator that fits best, or that of Excel's own hint, whose line is then blanked."""
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        lines[0] = ""
        return declared[1]
    return max(_SEPARATORS, key=lambda separator: _fit(lines[:200], separator))


def _text_rows(lines: list[str], separator: str) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if reader.line_num > start:  # a quote left open would swallow rows unnoticed
                spanned = [line + "\n" for line in lines[start - 1 : reader.line_num]]
                next(csv.reader(spanned, delimiter=separator, skipinitialspace=True, strict=True))
            yield start, cells
            start = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"line {start} opens a quotation mark that is not closed") from None


def _fit(lines: list[str], separator: str) -> tuple[int, int]:
    """How many lines this separator cuts into the same number of cells, and that number."""
    try:
        widths = Counter(map(len, itertools.islice(csv.reader(lines, delimiter=separator), 200)))
    except csv.Error:
        return 0, 0
    return max(((n, width) for width, n in widths.items() if width > 1), default=(0, 0))
