"""The flags of `adi fit`, `order` and `backtest`, as typed or as kept in a file."""

import re
from pathlib import Path
from typing import Any

from adi.checks import complaint, unknown
from adi_tools._files.numbers import DECIMAL_MARKS
from adi_tools._files.text import decode
from adi_tools.records._reader import ORDERS
from adi_tools.records._terms import as_chance, override
from adi_tools.records._window import PERIODS, as_day


def number(text: str) -> float:
    value = float(text)
    return int(value) if value.is_integer() else value


_COLUMN, _LABEL = {"metavar": "HEADING"}, {"metavar": "LABEL", "action": "append"}
_NUMBER, _DATE = {"type": number, "metavar": "N"}, {"metavar": "YYYY-MM-DD"}
_PATH = {"type": Path, "metavar": "FILE"}
FLAGS: dict[str, tuple[str, dict[str, Any]]] = {
    "period": ("default: week", {"choices": PERIODS}),
    "start": ("the first day to use; default: the file's", _DATE),
    "end": ("the last day to use; default: the file's", _DATE),
    "supply_lead_time": ("periods from order to delivery", _NUMBER),
    "demand_lead_time": ("periods from a win to its delivery; default: 0", _NUMBER),
    "service_level": (
        "the chance of covering lead-time demand, such as 0.95; in place of the two costs",
        {"metavar": "CHANCE"},
    ),
    "holding_cost": ("per unit and period", _NUMBER),
    "backorder_cost": ("per unit and period", _NUMBER),
    "unit_cost": ("default: 0", _NUMBER),
    "discount": ("per period; default: 1", _NUMBER),
    "position": ("stock on hand and on order, less wins not yet delivered", _NUMBER),
    "warm_up": ("periods before scoring starts; default: 12, or twice the lead time", _NUMBER),
    "terms": ("a table of positions, lead times, costs or service levels", {"metavar": "FILE"}),
    "opened": ("the column of opening dates", _COLUMN),
    "closed": ("the column of closing dates", _COLUMN),
    "outcome": ("the column of outcomes", _COLUMN),
    "lost_on": ("the column of cancellation dates", _COLUMN),
    "ignore": ("a column that must play no part; may be repeated", _LABEL | _COLUMN),
    "segment": ("a column to fit by; only adi fit uses it", _COLUMN),
    "quantity": ("the column of quantities; default: each win is one unit", _COLUMN),
    "product": ("the column of products, for a level each", _COLUMN),
    "due": ("the column of due dates, as they stood while records were open", _COLUMN),
    "won": ("a label that means won; may be repeated", _LABEL),
    "lost": ("a label that means lost; may be repeated", _LABEL),
    "still_open": ("a label that means open; may be repeated", _LABEL),
    "date_order": ("for dates such as 06/01/25", {"choices": ORDERS}),
    "decimal": ("the decimal mark in quantities", {"choices": DECIMAL_MARKS, "metavar": "MARK"}),
    "sheet": ("the sheet of a workbook", {"metavar": "NAME"}),
    "encoding": ("of a text file, such as cp1250", {"metavar": "NAME"}),
    "plot": ("save the plots to a PNG, SVG or PDF", _PATH),
    "out": ("save the table as CSV", _PATH),
    "report": ("write the advice and the evidence for it as one HTML page", _PATH),
}


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def read_flags(file: Path) -> dict[str, Any]:
    """Lines of the form `name: value`, as in a parameter file. A name may be spelled as a flag."""
    from adi_tools._parameters.yaml_files import read_file  # the students' wheel may lack PyYAML

    contents, flags = read_file(file.expanduser()), {}
    try:
        _check_comments(file.expanduser())
        for key, value in contents.items():
            name = "_".join(key.replace("-", " ").lower().split())
            if name in ("file", "json", "flags"):
                raise ValueError(f"{name} can be given only on the command line")
            if name not in FLAGS:
                raise unknown("flag", key, FLAGS)
            if name in flags:
                raise ValueError(f"{name} is given twice")
            flags[name] = _value(name, value)
        return override({}, flags)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{file}: {error}") from None


def _check_comments(file: Path) -> None:
    """YAML takes the heading `Item #` for `Item`, which may well be another column."""
    text = decode(file.read_bytes())[0] if file.is_file() else ""
    for line in text.splitlines():
        if re.fullmatch(r"[^#:]+: +[^#'\" ][^#]* #", line.strip()):
            raise ValueError(f"# starts a comment, so put the value in quotes in {line!r:.60}")


def _value(name: str, value: Any) -> Any:
    """What argparse would make of it. It is checked here, so that an error names the file."""
    options = FLAGS[name][1]
    if options.get("action") == "append":
        labels = value if isinstance(value, list) else [value]
        if not value or not all(isinstance(label, str) for label in labels):
            raise ValueError(complaint(name, value, "a label, or a list such as [Paid, Sent]"))
        return labels
    if not isinstance(value, str) or not value:
        raise ValueError(complaint(name, value, "one value, in quotes if it holds # or [ ]"))
    if value not in options.get("choices", [value]):
        raise ValueError(complaint(name, value, " or ".join(map(repr, options["choices"]))))
    if options is _DATE:
        as_day(name, value)
    if name == "service_level":
        as_chance(value)
    try:
        return options.get("type", str)(value)
    except ValueError:
        raise ValueError(complaint(name, value, "a number, such as 4 or 2.5")) from None
