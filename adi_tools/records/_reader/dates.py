"""Dates as people spell them. The time of day is dropped, so a date is the one that is written."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache, cached_property
from importlib.util import find_spec

import numpy as np
import pandas as pd

from adi_tools.records._reader.unclear import UnclearError

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

# The colon in 06JAN2025:08:11, 06JAN25:08:11 and 06/01/25:08:11 ends the date, and is no time's.
_COLON_AFTER_DATE = re.compile(
    r"(?<!\d)(\d{4}|\d\d?[^\W\d_]{3}\d\d|\d{1,4}([-/.])\w{1,3}\2\d\d?):(?=\d)"
)
_ODD_COLON = re.compile(r":(?<![ :]\d\d:)(?<! \d:)(?<!\dT\d\d:)")  # not plainly inside a time
_TIME = re.compile(r"(?:[01]?\d|2[0-4]):\d\d[\d:.,]*(?: ?[+-]\d\d:?\d\d\b)?")
_OTHER_TIME = re.compile(  # 08.11 after a date, a fraction of a serial day, and 20250106T0811
    r"(?<=\d\d) \d\d?[.h]\d\d(?:\.\d\d)?$|(?<=^\d{5})[.,]\d+$|(?<=^\d{8})[T ]?\d{4}(?:\d\d)?Z?$"
)
_WEEKDAY = r"(?:[^\W\d_]{2,}\.?,? +)?"
_NUMBERS = re.compile(
    _WEEKDAY + r"(\d{1,4})(?: ?[-/.年년] ?| )(\d\d?)(?: ?[-/.月월] ?| )(\d{1,4})(?![\d/-])"
)
_YEAR_OR_HOUR = re.compile(r"(?<![\d+])(?:19|20)\d\d\b|^\D*\d\d ?(?:[ap]\.?m|h|uhr)\b", re.I)
_SECOND_DATE = re.compile(r"\d([-/])\d\d?\1\d|\d\.\d\d?\.\d{4}")
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:\.0|T.*| .*)?")
_SERIAL = re.compile(r"([34567]\d{4})(?:[.,]\d+)?")  # days, as spreadsheets count them
_EPOCH = re.compile(r"([12]\d{9})(?:\d{3})?(?:\.\d+)?")  # Unix seconds or milliseconds
_LANGUAGES = ["en", "de", "de_AT", "fr", "es", "it", "pt", "nl", "sv", "da", "nb", "pl", "tr", "ru"]
_ENGLISH_MONTHS = ["january", "february", "march", "april", "may", "june", "july", "august"]
_ENGLISH_MONTHS += ["september", "october", "november", "december"]
_ENGLISH_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_FIRST_YEAR, _LAST_YEAR = 1971, 2199  # earlier dates stand for "none" in many systems


class MixedOrdersError(ValueError):
    """No one order of day, month and year fits all the dates."""


class Dates:
    """A column read in each order. A spelling that fixes its own order reads the same in all."""

    def __init__(self, cells: Sequence[str], plain_numbers: bool = False) -> None:
        codes, distinct = pd.factorize(np.array(cells, dtype=object))
        # With times removed, a million stamps are only a few thousand days.
        days, self._texts = pd.factorize(
            np.array([_without_time(c) for c in distinct], dtype=object)
        )
        self._codes = days[codes]
        self._parts = [_split(text, plain_numbers) for text in self._texts]

    def read(self, order: str) -> np.ndarray:
        return self._readings[order].to_numpy()[self._codes]

    @property
    def is_date(self) -> np.ndarray:
        return self._readings.notna().any(axis=1).to_numpy()[self._codes]

    @cached_property
    def _readings(self) -> pd.DataFrame:
        def read(order: str) -> pd.Series:
            texts = pd.Series([_iso(parts, order) for parts in self._parts], dtype=object)
            dates = pd.to_datetime(texts, format="%Y-%m-%d", errors="coerce")
            return dates.where(dates.dt.year.between(_FIRST_YEAR, _LAST_YEAR)).dt.as_unit("us")

        return pd.DataFrame({order: read(order) for order in ORDERS})

    @cached_property
    def doubtful(self) -> pd.DataFrame:
        """The readings of the spellings that leave the order open, indexed by the spelling."""
        table = self._readings.set_axis([text.strip() for text in self._texts])
        return table[self._is_doubtful].dropna(how="all")

    @property
    def certain(self) -> pd.Series:
        """The readings of the spellings that fix their own order."""
        return self._readings.ymd[~self._is_doubtful]

    @cached_property
    def _is_doubtful(self) -> np.ndarray:
        return np.array([len(parts) == 3 and len(parts[0]) < 4 for parts in self._parts], bool)


def choose_order(columns: Sequence[Dates], given: str | None) -> str | None:
    """The one order that fits these columns, or None if every date spells its own."""
    table = pd.concat([column.doubtful for column in columns])
    table = table[~table.index.duplicated()]
    if table.empty:
        return None
    _check_not_half_converted(columns, table)
    fits = table.notna()
    if not given:
        # 06/01/25 could be year first, but then the years would be far more varied than the days.
        years = table.apply(lambda dates: dates.dt.year.nunique())
        first, last = years["ymd"], years[["dmy", "mdy"]].max()
        if 0 < 2 * last < first:
            fits["ymd"] = False
        elif last >= max(15, 2 * first) and fits["ymd"].mean() > 0.95:
            fits[["dmy", "mdy"]] = False
    scores = fits.sum()
    best = given or scores.idxmax()
    others = [order for order in ORDERS if order != best]
    for other in others:
        against, only = fits[other] & ~fits[best], fits[best] & ~fits[other]
        # A rare misfit is a typo, and its row is reported. More mean that the order is wrong.
        if against.sum() > 0.05 * (only.sum() or len(table)):
            example = f"{against.idxmax()!r} can only be {ORDERS[other]}"
            if given and not only.any():
                raise MixedOrdersError(f"date_order is {given!r}, but {example}")
            raise MixedOrdersError(
                f"the dates are in mixed orders: {example}, and {only.idxmax()!r} only "
                f"{ORDERS[best]}. Export them again as YYYY-MM-DD."
            )
    for other in () if given else others:
        differ = fits[other] & (table[other] != table[best])
        if scores[other] == scores[best] and differ.any():
            raise UnclearError(
                f"the dates are ambiguous: {differ.idxmax()!r} could be {ORDERS[best]} or "
                f"{ORDERS[other]}. Give --date-order {best} or --date-order {other} "
                "(date_order= in Python).",
                {f"if they are {ORDERS[own]}": {"date_order": own} for own in (best, other)},
            )
    return best


def _check_not_half_converted(columns: Sequence[Dates], doubtful: pd.DataFrame) -> None:
    """A spreadsheet in another locale converts, wrongly, just the dates that fit either order."""
    fixed = pd.concat([column.certain for column in columns]).dropna()
    either = (doubtful.dmy.notna() & doubtful.mdy.notna()).any()
    if min(fixed.nunique(), len(doubtful)) >= 10 and fixed.dt.day.max() <= 12 and not either:
        raise ValueError(
            f"a spreadsheet seems to have swapped days and months: it left {doubtful.index[0]!r} "
            "as text, and converted only the dates with a day up to 12. Use the original export."
        )


def check_possible(opened: np.ndarray, heading: str) -> None:
    """A spreadsheet that takes 06/01/25 for year first spreads a few months over thirty years."""
    days = pd.DatetimeIndex(opened).dropna()
    is_one_year = len(days) and days.day.max() - days.day.min() < 8 and 15 < days.day.min() < 28
    if is_one_year and days.year.nunique() >= 15:
        raise ValueError(
            f"the dates in {heading} run from {days.year.min()} to {days.year.max()}, yet all fall "
            f"on or near day {days.day.min()} of a month. A spreadsheet seems to have taken the "
            "day for the year. Use the original export, before any spreadsheet saved it."
        )


def _without_time(cell: str) -> str:
    if ":" in cell:
        if _ODD_COLON.search(cell):  # far quicker than the full search, which few cells need
            cell = _COLON_AFTER_DATE.sub(r"\1 ", cell, count=1)
        return _TIME.sub(" ", cell)
    if match := _EPOCH.fullmatch(cell):
        return str(int(match[1]) // 86_400 * 86_400)
    return _OTHER_TIME.sub("", cell)


def _split(text: str, plain_numbers: bool) -> tuple[str, ...]:
    """The three numbers of a date, with the year first if the spelling shows which it is."""
    text = " ".join(unicodedata.normalize("NFKC", text).strip("'\"=\u200e\u200f").split())
    if match := _COMPACT.fullmatch(text):
        return match.groups()
    if plain_numbers and (match := _SERIAL.fullmatch(text)):
        return tuple(
            str(np.datetime64("1899-12-30") + np.timedelta64(int(match[1]), "D")).split("-")
        )
    if plain_numbers and (match := _EPOCH.fullmatch(text)):
        return tuple(str(np.datetime64(int(match[1]) // 86_400, "D")).split("-"))
    numbers = re.findall(r"\d+", text)
    if len(numbers) < 2 or len(text) > 80:
        return ()
    lead = re.match(r"[^\W\d_]*", text.casefold())
    if lead and lead[0] and lead[0] not in _months() and lead[0] not in _weekdays():
        return ()  # "Exported 7 July 2025" is a footer
    names = re.findall(r"[^\W\d_]{3,}", text.casefold())
    months = [_months()[name] for name in names if name in _months()]
    if months and not re.search(r"\d[-/.]\d\d?[-/.]\d", text):
        day, year = numbers[1::-1] if len(numbers[0]) == 4 else numbers[:2]
        if len(year) != 4 and _YEAR_OR_HOUR.search(text.partition(day)[2]):
            return ()  # the second number of "10-12 Jan 2025" or "6 Jan 10am" is not its year
        return _full_year(year), months[-1], day  # "mar." can be a weekday too, and comes first
    match = _NUMBERS.match(text)
    if not match or _SECOND_DATE.search(text, match.end()):
        return ()
    return match.groups()


def _iso(parts: tuple[str, ...], order: str) -> str:
    if not parts:
        return ""
    named = dict(zip("ymd" if len(parts[0]) == 4 else order, parts, strict=True))
    return f"{_full_year(named['y'])}-{named['m']}-{named['d']}"


def _full_year(year: str) -> str:
    return ("19" if year >= "70" else "20") + year if len(year) == 2 else year


@cache
def _months() -> dict[str, str]:
    if not find_spec("babel"):  # a student's bare environment reads English alone
        return {
            name: str(n)
            for n, month in enumerate(_ENGLISH_MONTHS, 1)
            for name in (month, month[:3])
        }
    from babel.dates import get_month_names

    return {
        spelling.casefold().rstrip("."): str(number)
        for language in reversed(_LANGUAGES)
        for width in ("wide", "abbreviated")
        for context in ("format", "stand-alone")
        for number, name in get_month_names(width, context, language).items()
        for spelling in (name, name.upper(), name[:3] if language[:2] in ("en", "de") else name)
    } | {"mrz": "3"}


@cache
def _weekdays() -> set[str]:
    if not find_spec("babel"):
        return {name for day in _ENGLISH_DAYS for name in (day, day[:3])}
    from babel.dates import get_day_names

    return {
        re.split(r"\W", name.casefold())[0]
        for language in _LANGUAGES
        for width in ("wide", "abbreviated")
        for name in get_day_names(width, locale=language).values()
    } | {"tues", "thur", "thurs"}
