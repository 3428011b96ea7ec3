"""The paper's model by maximum likelihood (section 2.1).

Each period at risk is a trial that ends in a win, a loss or a wait, so the likelihood is
p^won q^lost r^(exposure − won − lost). A record that is still open has simply waited every time.
"""

import datetime
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from adi import Distribution, Model, Segments, as_distribution, counts
from adi.checks import unknown
from adi_tools._arrays import Ints
from adi_tools.records import _diagnostics
from adi_tools.records._history import History, count
from adi_tools.records._posterior import Posterior, update
from adi_tools.records._report import Report, plural

_ENOUGH_CLOSINGS = 30
_MOST_SEGMENTS = 200
_NO_LOSSES = (
    "There are no losses, so the model expects every open record to be won. If lost records are "
    "left open or were not exported, it will overstate demand."
)


@dataclass(frozen=True, repr=False)
class Fit(Report):
    """The fitted model, and where the history contradicts it.

    Attributes
    ----------
    p, r, q, p_interval, r_interval
        The estimates, and 95% intervals that hold if the model does.
    exposure, won, lost
        The (record, period) pairs at risk, and how many ended each way.
    arrivals, regular_demand
        Distributions with the mean and variance seen. Regular demand is won in the period that it
        opens.
    open_records
        k, for the period after `end`.
    findings
        A sentence for each of "age", "drift" and "dispersion" that contradicts the model. Each
        test allows for the other two failures. Age and dispersion are tested at the 0.5% level,
        and drift, in the chances or the arrivals, at 1%.
    segments
        A `Fit` for each segment that has a win, if the records have segments.
    """

    p: float
    r: float
    q: float
    p_interval: tuple[float, float]
    r_interval: tuple[float, float]
    exposure: int
    won: int
    lost: int
    arrivals: Distribution
    regular_demand: Distribution
    open_records: int
    findings: dict[str, str]
    segments: dict[Any, "Fit"]
    period: str
    start: datetime.date
    end: datetime.date
    notes: tuple[str, ...]
    _history: History
    _unfitted: tuple[Any, ...] = ()

    @property
    def model(self) -> Model:
        """The model, ready for `Problem`."""
        return Model(self.p, self.r, self.arrivals, self.regular_demand)

    @property
    def segmented_model(self) -> Segments:
        """The segments' models, in the order of `segments`."""
        if not self.segments or self._unfitted:
            cause = f"{self._unfitted[0]!r} has no fit" if self._unfitted else "there are none"
            raise ValueError(f"segmented_model needs a fit for every segment, and {cause}")
        return Segments([segment.model for segment in self.segments.values()])

    @property
    def by_age(self) -> pd.DataFrame:
        """Exposure, wins and losses in bands of age, each labelled by its youngest.

        `adjusted_p` and `adjusted_q` are its chances of a win and a loss, allowing for the date.
        """
        return _diagnostics.by_age(self._history).table

    @property
    def by_date(self) -> pd.DataFrame:
        """The same in stretches of time, each labelled by its first day.

        The adjusted chances allow for age. Judge drift by them, since the share that is won also
        falls when stale records pile up.
        """
        return _diagnostics.by_date(self._history).table

    @property
    def by_period(self) -> pd.DataFrame:
        """The arrivals, the regular demand and all demand in each period."""
        names = ("arrivals", "regular", "demand")
        return pd.DataFrame({n: getattr(self._history, n) for n in names}, self._history.days)

    def posterior(self, prior: Sequence[float] = (1, 1, 1), memory: float = 1.0) -> Posterior:
        """Update a Dirichlet belief about (p, r, q) period by period.

        The belief ignores age, so its p falls as stale records pile up, even if nothing drifts.

        Parameters
        ----------
        prior
            Imagined counts of wins, waits and losses.
        memory
            Below 1, old evidence is forgotten: each period counts this much of the next.
        """
        return update(self._history, self.model, prior, memory)

    def plot(self, axes: Any = None) -> Any:
        """Draw the chance of a win by age and by date, and the arrivals, on three axes."""
        from adi_tools.records._plots import draw

        return draw(self._history, axes)

    def _lines(self) -> list[str]:
        def described(distribution: Distribution) -> str:
            return f"mean {distribution.mean():,.2f}, sd {distribution.std():,.2f} a {self.period}"

        def between(ends: tuple[float, float]) -> str:
            return f"(95% interval {ends[0]:.4f} to {ends[1]:.4f})"

        is_clean = not self.findings and self.won + self.lost >= _ENOUGH_CLOSINGS
        return [
            f"{self._history.describe()}: exposure {self.exposure:,}, won {self.won:,}, "
            f"lost {self.lost:,}, still open {self.open_records:,}.",
            f"p = {self.p:.4f} {between(self.p_interval)}",
            f"r = {self.r:.4f} {between(self.r_interval)}",
            f"Arrivals: {described(self.arrivals)}.",
            f"Regular demand: {described(self.regular_demand)}.",
            *(
                f"Segment {name!r}: p = {own.p:.4f}, r = {own.r:.4f}, exposure {own.exposure:,}."
                for name, own in self.segments.items()
            ),
            *self.findings.values(),
            *(["No test of age, drift or dispersion rejects the model."] if is_clean else []),
        ]


def fit(
    records: pd.DataFrame,
    period: str = "week",
    start: Any = None,
    end: Any = None,
    *,
    segment: str | None = None,
) -> Fit:
    """Estimate p, r, the arrivals and the regular demand from a history of records.

    Parameters
    ----------
    records
        The columns `opened`, `closed` and `outcome`, as `read_records` gives them.
    period
        "day", "week" (Monday to Sunday) or "month".
    start, end
        The first and last day to use; only whole periods count. By default they are the first
        and last dates in the records. Whatever happened after `end` is treated as unknown.
    segment
        A column to fit by. The default is `segment`, if there is one.

    Examples
    --------
    >>> from adi_tools import records
    >>> fitted = records.fit(records.read_records(records.SIMULATED), period="week")
    >>> fitted.p == fitted.won / fitted.exposure
    True
    """
    history = count(records, period, start, end)
    whole = _estimate(history)
    if not whole.lost:
        warnings.warn(_NO_LOSSES, stacklevel=2)
    if segment is not None and segment not in records:
        raise unknown("column", segment, map(str, records.columns))
    if (segment := segment or "segment") not in records:
        return whole
    groups = records.groupby(segment, dropna=False, observed=True)
    if groups.ngroups > _MOST_SEGMENTS:
        raise ValueError(
            f"segment must be a column of at most {_MOST_SEGMENTS} labels; got {groups.ngroups:,}"
        )
    segments, failures = {}, {}
    for name, own in groups:
        try:
            segments[name] = _estimate(count(own, period, history.start, history.end))
        except ValueError as error:
            failures[name] = f"Segment {name!r} has no fit: {error}."
    notes = (*whole.notes, *failures.values())
    return replace(whole, segments=segments, notes=notes, _unfitted=tuple(failures))


def _estimate(history: History) -> Fit:
    exposure, won, lost = (int(t.sum()) for t in (history.at_risk[:-1], history.won, history.lost))
    if not exposure:
        raise ValueError(
            f"too little data: no record stayed open into a later {history.period} in the "
            f"{history.describe()}; try a shorter period or a longer history"
        )
    if not won:
        raise ValueError(
            f"no wins: no record was won after its opening {history.period} in the "
            f"{history.describe()}, so p would be 0"
        )
    notes = [*history.notes, *([] if lost else [_NO_LOSSES])]
    if won + lost < _ENOUGH_CLOSINGS or len(history) < 4:
        notes.append(
            f"There is too little data to rely on: {plural(won + lost, 'closing')} in "
            f"{plural(len(history), history.period)}."
        )
    waits = exposure - won - lost
    return Fit(
        p=won / exposure,
        r=waits / exposure,
        q=lost / exposure,
        p_interval=_interval(won, exposure),
        r_interval=_interval(waits, exposure),
        exposure=exposure,
        won=won,
        lost=lost,
        arrivals=_fitted(history.arrivals),
        regular_demand=_fitted(history.regular),
        open_records=int(history.at_risk[-1].sum()),
        findings=_diagnostics.findings(history),
        segments={},
        period=history.period,
        start=history.start,
        end=history.end,
        notes=tuple(notes),
        _history=history,
    )


def _interval(successes: int, trials: int) -> tuple[float, float]:
    low, high = _diagnostics.interval(successes, trials)
    return float(low), float(high)


def _fitted(observed: Ints) -> Distribution:
    if len(observed) < 2:
        return as_distribution(float(observed.mean()))
    return counts(float(observed.mean()), float(observed.std(ddof=1)))
