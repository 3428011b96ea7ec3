"""The commands `adi fit`, `adi order` and `adi backtest`. Each flag is a Python argument's name."""

import datetime
import inspect
import json
import sys
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from warnings import catch_warnings

import numpy as np
import pandas as pd

from adi.checks import whole
from adi_tools._files.text import printable
from adi_tools.records import Advice, backtest, fit, recommend
from adi_tools.records._advice import summarise
from adi_tools.records._decision import decide, prepare
from adi_tools.records._flags import FLAGS, flag, read_flags
from adi_tools.records._notes import sort_notes
from adi_tools.records._plan import tabulate
from adi_tools.records._reader import READING_OPTIONS, Reading
from adi_tools.records._remedies import read_or_suggest
from adi_tools.records._report import Serious, as_data, wrap
from adi_tools.records._tables import check_destination, save, show, write
from adi_tools.records._terms import COSTS, Arguments, override

_ROWS_SHOWN = 20  # of a table that is also saved
_COMMANDS: dict[str, tuple[Callable[..., Any], list[str], str]] = {
    "fit": (fit, ["plot"], "fit the paper's model to a file of records"),
    "order": (recommend, ["terms", "out", "report"], "say what to order for the coming period"),
    "backtest": (backtest, ["out"], "replay the history, and say whether the records help"),
}


class Answer(NamedTuple):
    fields: dict[str, Any]  # for --json
    text: str
    table: pd.DataFrame | None  # by product
    notes: tuple[str, ...]
    saved: list[str]


def register(commands: Any) -> None:
    for command, (_, _, summary) in _COMMANDS.items():
        parser = commands.add_parser(command, help=summary, description=summary)
        parser.set_defaults(action=partial(_answer, command, parser))
        parser.add_argument("file", type=Path, help="a CSV, TSV or xlsx file with a row a record")
        parser.add_argument("--json", action="store_true", help="print the fields as JSON")
        parser.add_argument(
            "--flags",
            type=Path,
            metavar="FILE",
            help="a YAML file with lines such as `supply_lead_time: 4`; typed flags prevail",
        )
        reading = parser.add_argument_group("reading the file")
        for name in _flags_of(command):
            meaning, options = FLAGS[name]
            group = reading if name in READING_OPTIONS else parser
            group.add_argument(flag(name), help=meaning, default=SUPPRESS, **options)


def _flags_of(command: str) -> list[str]:
    function, more, _ = _COMMANDS[command]
    own = {*inspect.signature(function).parameters, *more, *READING_OPTIONS}
    return [name for name in FLAGS if name in own]


def _answer(command: str, parser: ArgumentParser, options: Namespace) -> None:
    given = _given(command, options)
    if command != "fit" and "terms" not in given:
        _require_terms(parser, given)
    for name, suffix in [("out", ".csv"), ("report", ".html")]:
        if name in given:
            inputs = [options.file, options.flags, given.get("terms")]
            check_destination(flag(name), given[name], suffix, inputs)

    words = ["adi", command, str(options.file), *["--json"] * options.json]
    typed = {n: v for n, v in vars(options).items() if n in (*FLAGS, "flags") and v is not None}
    reading = read_or_suggest(options.file, given, words, typed)
    if "segment" in given and command != "fit":
        reading.records.attrs["notes"].append(
            "Only adi fit uses --segment. For a level for each group, give --product instead."
        )
    arguments = {name: value for name, value in given.items() if name not in READING_OPTIONS}
    with catch_warnings(action="ignore", category=UserWarning):  # the notes say the same
        if command == "order":
            answer = _order(reading, options.file, given, **arguments)
        else:
            answer = (_fit if command == "fit" else _backtest)(reading.records, **arguments)

    if options.json:
        print(json.dumps(answer.fields | {"reading": reading.records.attrs}, indent=2))
        print(*answer.saved, sep="\n", end="\n" * bool(answer.saved), file=sys.stderr)
    else:
        print(_as_text(answer, reading))


def _given(command: str, options: Namespace) -> dict[str, Any]:
    """One file serves all three commands, so each takes from it only the flags that it uses."""
    typed = {name: value for name, value in vars(options).items() if name in FLAGS}
    kept = read_flags(options.flags) if options.flags else {}
    # A backtest's scores must not take the place of the week's orders.
    unused = {"fit": [], "order": ["segment"], "backtest": ["segment", "out"]}[command]
    used = [name for name in _flags_of(command) if name in kept and name not in unused]
    return override({name: kept[name] for name in used}, typed)


def _require_terms(parser: ArgumentParser, given: dict[str, Any]) -> None:
    costs = [] if "service_level" in given else [name for name in COSTS if name not in given]
    missing = [flag(name) for name in ("supply_lead_time", *costs) if name not in given]
    if missing:
        instead = " (or --service-level in place of both costs)" if costs else ""
        parser.error(f"the following arguments are required: {', '.join(missing)}{instead}")


def _fit(records: pd.DataFrame, plot: Path | None = None, **arguments: Any) -> Answer:
    result = fit(records, **arguments)
    if plot:
        result.plot()[0].figure.savefig(plot.expanduser())
    return Answer(result.to_dict(), str(replace(result, notes=())), None, result.notes, [])


def _backtest(records: pd.DataFrame, out: Path | None = None, **arguments: Any) -> Answer:
    test = backtest(records, **arguments)
    scores = test.scores.join(test.service.drop(columns="coverage"))
    saved = save(scores if test.by_product is None else test.by_product, out) if out else []
    return Answer(test.to_dict(), str(replace(test, notes=())), test.by_product, test.notes, saved)


def _order(
    reading: Reading,
    file: Path,
    given: dict[str, Any],
    period: str = "week",
    start: str | None = None,
    end: str | None = None,
    position: float | None = None,
    terms: str | None = None,
    out: Path | None = None,
    report: Path | None = None,
    **arguments: Any,
) -> Answer:
    """What `recommend` and `plan` give, from one forecast."""
    order_lines, own = prepare(reading.records, period, start, end, Arguments(**arguments), terms)
    if position is not None:
        position = whole("position", position)
        if len(order_lines.products) > 1:
            raise ValueError(
                f"--position is one number, and there are {len(order_lines.products):,} products. "
                "Give --terms a table with the columns product and position."
            )
        own = own._replace(position=np.array([position], dtype=float))
    decision = decide(order_lines, own)
    advice, table = summarise(decision, position), tabulate(decision)
    saved = []
    if report:
        from adi_tools.records._page import render  # it is slow to import, and needs Jinja

        saved += write(render(file, given, reading, decision, advice, table).encode(), report)
    if out:
        saved += save(table, out)
    if "product" not in order_lines.uses:
        return Answer(advice.to_dict(), str(replace(advice, notes=())), None, advice.notes, saved)
    fields = advice.to_dict() | {"plan": as_data(table)}
    return Answer(fields, _heading(advice), table, decision.notes, saved)


def _heading(advice: Advice) -> str:
    begins = advice.end + datetime.timedelta(days=1)
    return wrap(
        [
            f"Order up to these levels for the {advice.period} that begins {begins}.",
            advice.method,
            f"The history used is {advice.start} to {advice.end}.",
        ]
    )


def _as_text(answer: Answer, reading: Reading) -> str:
    """The answer, then what needs attention, worst first, then the routine account."""
    parts, saved = [answer.text], answer.saved
    warnings, routine = sort_notes(reading, answer.notes)
    if warnings:
        marked = [f"{'!' if isinstance(note, Serious) else '-'} {note}" for note in warnings]
        parts.append(wrap(["Needs attention:", *marked]))
    if answer.table is not None:
        rows = min(len(answer.table), _ROWS_SHOWN) if saved else len(answer.table)
        # A long table would bury the warnings, so it follows them.
        parts.insert(1 if rows <= _ROWS_SHOWN else 2, show(answer.table, rows))
        saved = saved or ["To save that table as CSV, give --out FILE."]
    parts += [wrap(routine), "\n".join(saved)]
    return printable("\n\n".join(filter(None, parts)), keeping="\n")
