from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from adi_tools import page
from adi_tools import records as tools
from chapters import functions_of

DEALS = tools.read_records(tools.SIMULATED)
WEEKS = pd.period_range("2023-01-02", periods=104, freq="W")
CHAPTER = functions_of("ordering", NormalDist=NormalDist, tau=4, theta=5 / 6)
smooth, combine, with_trend = (CHAPTER[name] for name in ("smooth", "combine", "with_trend"))


def replay(deals, weeks, estimate):
    """The chapter's levels, and the demand, with μ from `estimate(arrivals)`."""
    trials, wins, losses = CHAPTER["tally"](deals, weeks)
    still_open = CHAPTER["tally"](deals, weeks + 1)[0].set_axis(trials.index)
    sales = wins.sum(axis=1)
    W = sales.rolling(4).sum().shift(-4)
    CHAPTER.update(trials=trials, wins=wins, losses=losses, still_open=still_open, W=W)
    F = CHAPTER["from_records"](estimate(still_open[1]))
    return CHAPTER["levels_for"](combine(4 * smooth(sales, 0.7), F, W)[0]), W


def smoothed(arrivals):
    return smooth(arrivals, 0.8)


def coming(arrivals):
    return arrivals.rolling(4).mean().shift(-4)


def earned_trend(arrivals):
    return combine(smoothed(arrivals), with_trend(arrivals, 0.7), coming(arrivals))[0]


def test_the_tally_is_the_last_chapter_s():
    ours, theirs = (functions_of(name)["tally"](DEALS, WEEKS) for name in ("ordering", "records"))
    assert np.array_equal(ours, theirs)


def test_the_forecast_is_the_mean_of_a_model_whose_stages_are_ages():
    rng = np.random.default_rng(0)
    trials = pd.DataFrame([[0] + [10**9] * 20])
    wins, losses = (trials * rng.uniform(0, 0.4, 21) for _ in range(2))
    wins[0] = 2
    still_open = pd.DataFrame([[0, *rng.integers(0, 9, 20)]])
    CHAPTER.update(trials=trials, wins=wins, losses=losses, still_open=still_open)
    tables = (table.loc[:, 1:] for table in (trials, wins, losses))
    stages = functions_of("records")["ages_as_stages"](*tables, 7, 2)
    mean = stages.lead_time_demand(still_open.iloc[0, 1:].tolist(), 4).mean()
    assert CHAPTER["from_records"](7)[0] == pytest.approx(mean)


def test_no_level_depends_on_what_came_later():
    day = WEEKS[60].start_time
    known = DEALS[DEALS.opened < day].copy()
    known.loc[known.closed >= day, ["closed", "outcome"]] = pd.NaT, "open"
    then, now = replay(known, WEEKS[:60], earned_trend)[0], replay(DEALS, WEEKS, earned_trend)[0]
    assert then[4:].tolist() == now[4:60].tolist()


@pytest.mark.parametrize("memory", [0.5, 0.8])
def test_smoothing_lags_a_line_and_double_smoothing_does_not(memory):
    line = pd.Series(np.arange(200.0))
    assert 199 - smooth(line, memory)[199] == pytest.approx(memory / (1 - memory))
    assert with_trend(line, memory)[199] == pytest.approx(199)


def test_a_trend_harms_a_steady_business_and_less_so_if_it_must_earn_its_weight():
    arrivals = pd.Series(np.random.default_rng(0).poisson(20, 3000))
    plain, earned, always = (
        (estimate - coming(arrivals)).abs().mean()
        for estimate in (smoothed(arrivals), earned_trend(arrivals), with_trend(arrivals, 0.7))
    )
    assert always > 1.2 * plain and earned - plain < (always - plain) / 5


def test_the_example_s_shortfall_in_coverage_lies_in_the_arrivals():
    def coverage(estimate):
        levels, W = replay(DEALS, WEEKS, estimate)
        return (levels >= W)[11:-4].mean()

    assert coverage(smoothed) < 0.75 < coverage(earned_trend) < coverage(coming)


def test_the_stored_results_bear_out_the_fixed_prose():
    real = pd.read_csv(page.measured("real.csv"), index_col=["test", "history"]).sort_index()
    whole, undated = real.loc["in records"], real.loc["without due dates"]
    assert len(whole) == 6 and (whole["plain model"] > whole.smoothing).sum() == 3
    assert (whole.recommend < 0.9 * whole.smoothing).sum() == 5
    assert (whole["on the books"].dropna() < undated.recommend).all()
    runs = pd.read_csv(page.measured("rising.csv")).mean()
    assert runs.rising < 5 / 6 < runs.falling
