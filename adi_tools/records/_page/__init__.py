"""The page that `adi order --report` writes. Jinja escapes all that came from the user."""

import base64
import datetime
import hashlib
from pathlib import Path
from typing import Any

import pandas as pd

import adi
from adi_tools._files.text import printable
from adi_tools.records._advice import Advice
from adi_tools.records._backtest import Backtest, meaning_of_cost, score
from adi_tools.records._decision import Decision
from adi_tools.records._notes import sort_notes
from adi_tools.records._page import figures, rows
from adi_tools.records._reader import Reading
from adi_tools.records._report import Serious, plural
from adi_tools.records._terms import percent

try:
    import jinja2
except ImportError:  # the students' wheel does not ask for it
    raise ValueError("--report needs Jinja: pip install jinja2") from None

_FOLDER = Path(__file__).parent
_METHODS = {
    "recommend": ("This advice", "open records and past sales, weighed by their errors"),
    "smoothing": ("Smoothing", "an average of past sales, weighted to the latest"),
    "pipeline": ("Pipeline", "what is open, times the share lately won"),
    "on the books": ("On the books", "what is due in the lead time, times the share lately won"),
    "recommend without records": ("This advice without records", "from past sales alone"),
    "plain model": ("Plain model", "one chance of a win for every open record"),
}


def render(
    file: Path,
    flags: dict[str, Any],
    reading: Reading,
    decision: Decision,
    advice: Advice,
    plan: pd.DataFrame,
) -> str:
    order_lines, terms = decision.order_lines, decision.terms
    test, why_no_test = _backtest(decision)
    warnings, routine = sort_notes(reading, decision.notes)
    script = (_FOLDER / "products.js").read_text(encoding="utf-8")
    page = _template().render(
        file=file.name,
        flags={name: value for name, value in flags.items() if name not in ("report", "out")},
        version=adi.__version__,
        advice=advice,
        begins=advice.end + datetime.timedelta(days=1),
        lead_time=_lead_time(decision),
        aims=[percent(terms.fractile.min()), percent(terms.fractile.max())],
        uses=order_lines.uses,
        plan=plan,
        products=_products(plan, test) if "product" in order_lines.uses else [],
        serious=[note for note in warnings if isinstance(note, Serious)],
        cautions=[note for note in warnings if not isinstance(note, Serious)],
        routine=routine,
        destinations=rows.destinations(reading, advice),
        samples=rows.samples(reading, advice),
        figures=figures.draw(decision, advice, test),
        test=test,
        why_no_test=why_no_test,
        methods=_METHODS,
        meaning_of_cost=meaning_of_cost(terms),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return printable(page, keeping="\n\t")


def _backtest(decision: Decision) -> tuple[Backtest | None, str]:
    if not decision.terms.tau.any():
        return None, "orders can follow known demand, so there is no forecast to test"
    try:
        return score(decision.order_lines, decision.terms), ""
    except ValueError as error:
        return None, str(error).removeprefix("too little data: ")


def _lead_time(decision: Decision) -> str:
    shortest, longest = decision.terms.tau.min(), decision.terms.tau.max()
    span = plural(longest, decision.order_lines.period)
    return span if shortest == longest else f"{shortest} to {span}"


def _products(plan: pd.DataFrame, test: Backtest | None) -> list[Any]:
    """The largest orders first, and then the highest levels."""
    coverage = test.by_product["coverage"] if test and test.by_product is not None else None
    table = plan.assign(coverage=coverage)
    return list(table.sort_values(["order", "level"], ascending=False).itertuples())


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"number": _number, "share": _share, "day": _day, "plural": plural}
    return environment.get_template("page.html")


def _number(value: Any, places: int | None = None) -> str:
    if pd.isna(value):
        return ""
    return format(value, "z,.12g" if places is None else f"z,.{places}f").replace("-", "−")


def _share(value: Any) -> str:
    return "" if pd.isna(value) else f"{value:.0%}"


def _day(date: datetime.date) -> str:
    """With the month in words, so that a day taken for a month shows."""
    return f"{date.day}\xa0{date:%b}\xa0{date.year}"
