"""Each test finds its own failure and no other. benchmarks/diagnostics.py measures the rates."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import stats

from adi_tools import records as tools
from adi_tools.records._diagnostics import _mantel_haenszel
from diagnostics import ARRIVALS, FAILURES, SIZES, alarm_rates, alarms, fitted
from histories import FIRST_DAY, history, window

LARGE = SIZES["60 weeks, 200 a week"]


@pytest.mark.parametrize(
    "kind",
    [
        "stale records",
        "drifting win rate",
        "drifting loss rate",
        "growth",
        "seasons",
        "sudden change",
        "stale records and bursts",
        "growth, seasons and stale records",
    ],
)
def test_one_failure_does_not_pass_for_another(kind):
    rates = alarm_rates(kind, LARGE, range(5))
    assert set(rates.index[rates > 0.2]) == set(rates.index[rates >= 0.8]) == FAILURES[kind]


def test_a_cycle_as_long_as_a_stretch_is_found():
    assert alarms(fitted("seasons", 0, "day", 312, 4, 0.03, 0.94))[ARRIVALS]


def test_ages_too_old_to_be_told_apart_are_not_drift():
    # Each record is won at 300 days. The first wins come late, but nothing drifts.
    opened = FIRST_DAY + pd.to_timedelta(np.repeat(np.arange(600), 2), "D")
    records = pd.DataFrame({"opened": opened, "closed": opened + pd.Timedelta(days=300)})
    with pytest.warns(UserWarning, match="no losses"):
        fit = tools.fit(records.assign(outcome="won"), "day", FIRST_DAY, opened[-1])
    assert list(fit.findings) == ["age"]


def test_with_one_stratum_the_statistic_is_pearsons():
    counts = np.array([[30, 20, 150], [45, 18, 137], [28, 31, 241]])  # won, lost and waited
    trials = np.column_stack([counts.sum(axis=1), counts[:, :2]])
    p_value = _mantel_haenszel(trials[None])
    pearson, size = stats.chi2_contingency(counts), counts.sum()
    assert p_value == pytest.approx(stats.chi2.sf(pearson.statistic * (size - 1) / size, 4))


def test_the_table_and_the_plot_by_date_allow_for_stale_records():
    fit = tools.fit(history("stale records", 0, mean=100), **window(100))
    table = fit.by_date
    counted = table.won / table.exposure
    assert counted.iloc[0] > 2 * counted.iloc[-1]
    assert list(table.adjusted_p) == pytest.approx([fit.p] * len(table), rel=0.1)
    drawn = fit.plot(Figure().subplots(3))[1].containers[0].lines[0].get_ydata()
    assert list(drawn) == list(table.adjusted_p)


def test_allowing_for_the_date_keeps_the_true_effect_of_age():
    records = history("stale records", 0, mean=200)
    fit = tools.fit(records[records.opened >= FIRST_DAY], **window(100))
    assert fit.by_age.adjusted_p[1] == pytest.approx(0.75 * 0.2, rel=0.05)  # a quarter are stale
