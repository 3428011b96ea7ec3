from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import adi
from adi_tools import records as tools
from histories import history, window
from support import make

RECORDS = tools.read_records(Path(__file__).with_name("exports") / "plain.csv")
HALF_YEAR = {"start": "2025-01-06", "end": "2025-07-06"}
PAPER = "the paper's model"


def table(*rows):
    return pd.DataFrame(rows, columns=["opened", "closed", "outcome"])


def test_the_reference_counts():
    fit = tools.fit(RECORDS, period="week", **HALF_YEAR)
    assert (fit.exposure, fit.won, fit.lost, fit.open_records) == (257, 76, 54, 9)
    assert (fit.p, fit.r) == pytest.approx((76 / 257, 1 - 130 / 257))
    assert fit.p_interval == pytest.approx(tuple(stats.binomtest(76, 257).proportion_ci()))
    assert adi.value_of_information(make(model=fit.model)).delta > 0


@pytest.mark.parametrize(("period", "code"), [("day", "D"), ("week", "W-SUN"), ("month", "M")])
def test_counts_against_walking_through_every_record(period, code):
    records = history("stale records", seed=1, weeks=45, mean=3)
    fit = tools.fit(records, period, "2023-01-18", "2023-10-11")
    periods = pd.period_range("2023-01", "2023-11", freq=code)
    periods = [p for p in periods if p.start_time >= pd.Timestamp("2023-01-18")]
    periods = [p for p in periods if p.end_time < pd.Timestamp("2023-10-12")]
    seen = {"exposure": 0, "won": 0, "lost": 0, "arrivals": 0, "regular": 0}
    for opened, closed, outcome in records.itertuples(index=False):
        first, last = opened.to_period(code), closed.to_period(code) if outcome != "open" else None
        for now in periods:
            if now == first:
                seen["arrivals"] += now != last
                seen["regular"] += now == last and outcome == "won"
            elif first < now and (last is None or now <= last):
                seen["exposure"] += 1
                if now == last:
                    seen[outcome] += 1
    distributions = [
        len(periods) * distribution.mean() for distribution in (fit.arrivals, fit.regular_demand)
    ]
    assert [fit.exposure, fit.won, fit.lost, *distributions] == pytest.approx(list(seen.values()))
    assert (fit.start, fit.end) == (periods[0].start_time.date(), periods[-1].end_time.date())


def test_the_default_window_is_the_whole_periods_and_ignores_a_typo():
    assert "25 weeks from 2025-01-06 to 2025-06-29" in str(tools.fit(RECORDS))
    assert "5 months from 2025-02-01 to 2025-06-30" in str(tools.fit(RECORDS, "month"))
    mistyped = RECORDS.copy()
    mistyped.loc[0, "closed"] = pd.Timestamp("2052-01-24")
    fit = tools.fit(mistyped)
    assert str(fit.end) == "2025-06-29" and "2052-01-24, did not set" in fit.notes[0]
    mistyped.loc[:5, "closed"] = pd.date_range("2025-07-20", periods=6, freq="W")
    assert str(tools.fit(mistyped).end) == "2025-06-29"
    assert "Every record has closed" in str(tools.fit(RECORDS[RECORDS.outcome != "open"]))
    assert "No record opened in the last 8 weeks" in tools.fit(RECORDS, end="2025-08-31").notes[0]


def test_intervals_cover_the_truth_and_a_true_model_is_seldom_faulted():
    fits = [tools.fit(history(PAPER, seed, 40, 10), **window(40)) for seed in range(100)]
    assert sum(fit.p_interval[0] < 0.2 < fit.p_interval[1] for fit in fits) >= 90
    assert sum(fit.r_interval[0] < 0.6 < fit.r_interval[1] for fit in fits) >= 90
    assert sum(bool(fit.findings) for fit in fits) <= 6


@pytest.mark.parametrize(
    ("kind", "finding"),
    [
        ("wins at a set age", "age"),
        ("stale records", "age"),
        ("drifting win rate", "drift"),
        ("growth", "drift"),
        ("bursts", "dispersion"),
    ],
)
def test_each_departure_is_found(kind, finding):
    fit = tools.fit(history(kind, seed=0), **window(100))
    assert finding in fit.findings and finding in str(fit)


def test_segments():
    keen, idle = history(PAPER, 0, p=0.35, mean=4), history(PAPER, 1, p=0.05, mean=4)
    records = pd.concat([keen.assign(segment="keen"), idle.assign(segment="idle")])
    fit = tools.fit(records, **window(100))
    assert fit.segments["keen"].p == tools.fit(keen, **window(100)).p
    assert sum(own.exposure for own in fit.segments.values()) == fit.exposure
    assert fit.segmented_model.models[0] == fit.segments["idle"].model

    fit = tools.fit(records.assign(kind=records.outcome), **window(100), segment="kind")
    assert any("Segment 'lost' has no fit: no wins" in note for note in fit.notes)
    with pytest.raises(ValueError, match="'lost' has no fit"):
        _ = fit.segmented_model


def test_no_losses_and_little_data_are_said():
    with pytest.warns(UserWarning, match="no losses"):
        fit = tools.fit(RECORDS[RECORDS.outcome != "lost"])
    assert fit.model.q == pytest.approx(0) and "no losses" in str(fit)
    assert "too little data" in str(tools.fit(RECORDS.head(6)))


@pytest.mark.parametrize(
    ("records", "options", "message"),
    [
        (RECORDS[RECORDS.outcome != "won"], {}, "no wins"),
        (RECORDS.head(0), {}, "too little data"),
        (RECORDS.assign(closed=RECORDS.opened, outcome="won"), {}, "too little data"),
        (RECORDS, {"start": "2025-01-07", "end": "2025-01-18"}, "no whole week"),
        (RECORDS, {"start": "2026-01-01"}, "no whole week"),
        (RECORDS, {"end": "2024-01-01"}, "no record was opened"),
        (RECORDS, {"start": "2025-03-01", "end": "2025-02-01"}, "must not be after"),
        (RECORDS, {"start": "01/02/2025"}, "start must be a date"),
        (RECORDS, {"start": "1900-01-01", "period": "day"}, "too large"),
        (RECORDS, {"period": "year"}, "period must be"),
        (RECORDS, {"segment": "outcom"}, "the nearest is 'outcome'"),
        (RECORDS.drop(columns="closed"), {}, "the columns opened, closed and outcome"),
        ("deals.csv", {}, "read_records"),
        (table(("2025-01-06", None, "won")), {}, "no closing date"),
        (table(("2025-01-06", "2025-01-01", "won")), {}, "before the opening"),
        (table(("2025-01-06", None, "Won")), {}, "an outcome other than"),
        (table(("06/01/2025", None, "open")), {}, "must hold dates"),
    ],
)
def test_bad_input(records, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        tools.fit(records, **options)


def test_the_posterior_adds_counts_and_can_forget():
    fit = tools.fit(RECORDS, **HALF_YEAR)
    belief = fit.posterior(prior=(2, 3, 4))
    assert belief.counts == (78, 130, 58)
    assert belief.path.p_low.iloc[-1] == pytest.approx(stats.beta(78, 188).ppf(0.025))

    weekly = [
        tools.fit(RECORDS, start=day, end="2025-07-06").won for day in ("2025-06-23", "2025-06-30")
    ]
    wins = fit.posterior(memory=0.001).counts[0]
    assert wins == pytest.approx(1 + weekly[1] + 0.001 * (weekly[0] - weekly[1]), abs=1e-5)
    for bad in ({"prior": (1, 1)}, {"prior": (0, 1, 1)}, {"memory": 0}):
        with pytest.raises(ValueError, match=next(iter(bad))):
            fit.posterior(**bad)


def test_the_predictive_distribution_is_beta_binomial_over_one_period():
    belief = tools.fit(history(PAPER, 0, 4, 5), **window(4)).posterior()
    exact = stats.betabinom(100, belief.counts[0], sum(belief.counts[1:]))
    mixture, w = belief.lead_time_demand(100, 1, draws=2000), np.arange(101)
    assert mixture.cdf(w) == pytest.approx(exact.cdf(w), abs=0.02)
    assert mixture.var() > 2 * belief.model.lead_time_demand(100, 1).var()
