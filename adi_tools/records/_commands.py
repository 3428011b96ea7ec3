"""The commands `adi fit`, `adi order` and `adi backtest`. Each flag is a Python argument's name."""

import datetime
import inspect
import json
import sys
import warnings
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from adi.checks import whole
from adi_tools._files.numbers import DECIMAL_MARKS
from adi_tools.records import Advice, Backtest, backtest, fit, read_records, recommend
from adi_tools.records._advice import summarise
from adi_tools.records._decision import decide, prepare
from adi_tools.records._plan import tabulate
from adi_tools.records._reader import ORDERS, READING_OPTIONS
from adi_tools.records._report import as_data, wrap
from adi_tools.records._tables import check_destination, save, show
from adi_tools.records._terms import COSTS, Arguments
from adi_tools.records._window import PERIODS

_ROWS_SHOWN = 20  # of a table that is also saved


def number(text: str) -> float:
    value = float(text)
    return int(value) if value.is_integer() else value


_COLUMN, _LABEL = {"metavar": "HEADING"}, {"metavar": "LABEL", "action": "append"}
_NUMBER, _DATE = {"type": number, "metavar": "N"}, {"metavar": "YYYY-MM-DD"}
_FLAGS: dict[str, tuple[str, dict[str, Any]]] = {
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
}


def register(commands: Any) -> None:
    summaries: list[tuple[str, Callable[..., Any], str]] = [
        ("fit", fit, "fit the paper's model to a file of records"),
        ("order", recommend, "say what to order for the coming period"),
        ("backtest", backtest, "replay the history, and say whether the records help"),
    ]
    for name, function, summary in summaries:
        parser = commands.add_parser(name, help=summary, description=summary)
        parser.set_defaults(action=partial(_answer, function, parser))
        parser.add_argument("file", type=Path, help="a CSV, TSV or xlsx file with a row a record")
        parser.add_argument("--json", action="store_true", help="print the fields as JSON")
        if function is fit:
            parser.add_argument(
                "--plot", type=Path, metavar="FILE", help="save the plots to a PNG, SVG or PDF"
            )
        else:
            parser.add_argument("--out", type=Path, metavar="FILE", help="save the table as CSV")
        own = {*inspect.signature(function).parameters, *(() if function is fit else ["terms"])}
        reading = parser.add_argument_group("reading the file")
        for name, (meaning, options) in _FLAGS.items():
            if name in READING_OPTIONS or name in own:
                group = reading if name in READING_OPTIONS else parser
                group.add_argument(_flag(name), help=meaning, default=SUPPRESS, **options)


def _answer(function: Callable[..., Any], parser: ArgumentParser, options: Namespace) -> None:
    given = {name: value for name, value in vars(options).items() if name in _FLAGS}
    reading = {name: given.pop(name) for name in READING_OPTIONS if name in given}
    if function is not fit and "terms" not in given:
        _require_terms(parser, given)
    out = getattr(options, "out", None)
    if out:
        check_destination(out, [options.file, given.get("terms")])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # the notes say the same
        records = read_records(options.file, **reading)
        if function is recommend:
            result, table = _order(records, **given)
        else:
            result = function(records, **given)
            table = getattr(result, "by_product", None)
    if "segment" in reading and function is not fit:
        records.attrs["notes"].append(
            "Only adi fit uses --segment. For a level for each group, give --product instead."
        )
    if getattr(options, "plot", None):
        result.plot()[0].figure.savefig(options.plot)
    saved = save(_scores(result) if table is None else table, out) if out else []
    is_plan = function is recommend and "product" in reading
    if options.json:
        fields = result.to_dict() | ({"plan": as_data(table)} if is_plan else {})
        print(json.dumps(fields | {"reading": records.attrs}, indent=2))
        print(*saved, sep="\n", end="\n" * bool(saved), file=sys.stderr)
        return
    parts = [_heading(result) if is_plan else str(result)]
    if "product" in reading and table is not None:
        parts.append(show(table, _ROWS_SHOWN if out else len(table)))
        saved = saved or ["To save that table as CSV, give --out FILE."]
    if is_plan:
        parts.append(wrap(list(table.attrs["notes"])))
    print(*filter(None, [*parts, wrap(records.attrs["notes"]), "\n".join(saved)]), sep="\n\n")


def _require_terms(parser: ArgumentParser, given: dict[str, Any]) -> None:
    costs = [] if "service_level" in given else [name for name in COSTS if name not in given]
    missing = [_flag(name) for name in ("supply_lead_time", *costs) if name not in given]
    if missing:
        instead = " (or --service-level in place of both costs)" if costs else ""
        parser.error(f"the following arguments are required: {', '.join(missing)}{instead}")


def _order(
    records: pd.DataFrame,
    period: str = "week",
    start: str | None = None,
    end: str | None = None,
    position: float | None = None,
    terms: str | None = None,
    **arguments: Any,
) -> tuple[Any, Any]:
    """What `recommend` and `plan` give, from one forecast."""
    order_lines, own = prepare(records, period, start, end, Arguments(**arguments), terms)
    if position is not None:
        position = whole("position", position)
        if len(order_lines.products) > 1:
            raise ValueError(
                f"--position is one number, and there are {len(order_lines.products):,} products. "
                "Give --terms a table with the columns product and position."
            )
        own = own._replace(position=np.array([position], dtype=float))
    decision = decide(order_lines, own)
    return summarise(decision, position), tabulate(decision)


def _scores(test: Backtest) -> pd.DataFrame:
    return test.scores.join(test.service.drop(columns="coverage"))


def _heading(advice: Advice) -> str:
    begins = advice.end + datetime.timedelta(days=1)
    return wrap(
        [
            f"Order up to these levels for the {advice.period} that begins {begins}.",
            advice.method,
            f"The history used is {advice.start} to {advice.end}.",
        ]
    )


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"
