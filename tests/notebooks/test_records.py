import pandas as pd
import pytest

from adi_tools import _sources
from adi_tools import records as tools
from chapters import functions_of
from support import ROOT

CHAPTER = functions_of("records")
DEALS = tools.read_records(tools.SIMULATED)
WEEKS = pd.period_range("2023-01-02", periods=104, freq="W")


def counted(deals, periods):
    return [table.loc[:, 1:] for table in CHAPTER["tally"](deals, periods)]


@pytest.mark.parametrize("period", ["day", "week", "month"])
def test_the_chapter_counts_as_the_package_does(period):
    deals = tools.read_records(ROOT / "tests/records/exports/plain.csv")
    fit = tools.fit(deals, period, "2025-02-01", "2025-05-31")
    periods = pd.period_range(fit.start, fit.end, freq=period[0].upper())
    totals = [table.sum().sum() for table in counted(deals, periods)]
    assert totals == [fit.exposure, fit.won, fit.lost]
    assert counted(deals, periods[-1:] + 1)[0].sum().sum() == fit.open_records


def test_stages_that_are_all_alike_give_the_paper_s_model():
    trials = pd.DataFrame([[10**8] * 20], columns=range(1, 21))
    aged = CHAPTER["ages_as_stages"](trials, 0.3 * trials, 0.1 * trials, 4, 2)
    ours = aged.lead_time_demand([1] * 20, 5)
    paper = CHAPTER["adi"].Model(0.3, 0.6, 4, 2).lead_time_demand(20, 5)
    assert ours.cdf(range(80)) == pytest.approx(paper.cdf(range(80)), abs=1e-6)


def test_one_p_expects_nearly_twice_the_wins_that_ages_do():
    fit, open_now = tools.fit(DEALS), counted(DEALS, WEEKS[-1:] + 1)[0].iloc[0]
    aged = CHAPTER["ages_as_stages"](*counted(DEALS, WEEKS), fit.arrivals)
    ratio = fit.open_records * fit.model.conversion(4) / (open_now @ aged.conversion(4))
    assert 1.7 < ratio < 2


def test_the_false_drift_goes_with_the_stale_records():
    def fall(deals):
        trials, wins, _ = (table.sum(axis=1).to_numpy() for table in counted(deals, WEEKS))
        return (wins[-13:].sum() / trials[-13:].sum()) / (wins[:13].sum() / trials[:13].sum())

    # Hardly a live record lasts eight weeks, so this drops the stale ones, but for the newest.
    live = DEALS[DEALS.closed.notna() | (DEALS.opened > "2024-11-04")]
    assert fall(DEALS) < 0.5 and fall(live) > 0.75


def test_the_fit_finds_drift_in_the_example_s_arrivals_and_not_in_its_chances():
    assert CHAPTER["failures"](tools.fit(DEALS)) == "age and drift in the arrivals"


def test_drift_in_the_chances_is_named_as_such():
    deals = DEALS.copy()
    deals.loc[(deals.outcome == "won") & (deals.closed > "2024-07-01"), "outcome"] = "lost"
    assert "drift in the chances" in CHAPTER["failures"](tools.fit(deals))


@pytest.mark.parametrize("memory", [0, 1.5])
def test_an_impossible_memory_stops_the_set_up(memory):
    notebook = _sources.without("set-up", _sources.read(_sources.path("records")))
    parameters, set_up, *_ = _sources.code(notebook)
    with pytest.raises(ValueError, match="memory must be a number above 0"):
        exec(f"{parameters}\nmemory = {memory}\n{set_up}", {})
