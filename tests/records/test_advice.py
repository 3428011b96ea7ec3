import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from adi_tools import records as tools
from adi_tools.__main__ import main
from adi_tools.records._forecast import arrival_rates, hazard_rates, pipeline
from adi_tools.records._forecast.order_lines import order_lines_of
from adi_tools.records._forecast.sums import average
from adi_tools.records._history import OLDEST
from advice import against_smoothing, against_the_truth
from histories import FIRST_DAY, KINDS, history, window

COSTS = {"supply_lead_time": 3, "holding_cost": 2, "backorder_cost": 10}
FLAGS = ["--supply-lead-time", "3", "--holding-cost", "2", "--backorder-cost", "1e1"]
RECORDS = history("age, drift and bursts", seed=7, weeks=60)


def test_changing_the_future_changes_no_earlier_advice():
    cut = FIRST_DAY + pd.Timedelta(weeks=40)
    changed = RECORDS[(RECORDS.opened < cut) | (RECORDS.index % 3 == 0)].copy()
    later = ~(changed.closed < cut)
    changed.loc[later, "outcome"] = "won"
    changed.loc[later, "closed"] = changed.opened[later].clip(lower=cut)
    ours, theirs = (
        tools.backtest(r, **window(60), **COSTS).paths.drop(columns="demand")
        for r in (RECORDS, changed)
    )
    pd.testing.assert_frame_equal(ours[:cut], theirs[:cut])
    assert (ours.iloc[-12] != theirs.iloc[-12]).all()
    end = window(40)["end"]
    assert tools.recommend(RECORDS, end=end, **COSTS) == tools.recommend(changed, end=end, **COSTS)


def test_the_backtest_replays_what_recommend_would_have_said():
    test = tools.backtest(RECORDS, **window(60), **COSTS)
    assert test.scored_periods == 60 - 12 - 2
    wins = RECORDS.closed[RECORDS.outcome == "won"]
    for week in (12, 13, 30, 57):
        day = FIRST_DAY + pd.Timedelta(weeks=week)
        assert test.paths.recommend[day] == tools.recommend(RECORDS, **window(week), **COSTS).level
        assert test.paths.demand[day] == wins.between(day, day + pd.Timedelta(days=20)).sum()
    for method, cost, coverage in test.scores.itertuples():
        spare = test.paths[method] - test.paths.demand
        assert cost == pytest.approx((2 * spare.clip(lower=0) - 10 * spare.clip(upper=0)).mean())
        assert coverage == (spare >= 0).mean()


def test_without_age_or_forgetting_the_forecast_is_equation_5(monkeypatch):
    monkeypatch.setattr(hazard_rates, "_BAND_OF", np.zeros(2 * OLDEST + 1, int))
    monkeypatch.setattr(hazard_rates, "MEMORY", 1)
    monkeypatch.setattr(arrival_rates, "FLOW_MEMORY", 1)
    monkeypatch.setattr(arrival_rates, "_with_trend", lambda flow: average(flow, 1))
    monkeypatch.setattr(pipeline, "PRIOR_LINES", 1e12)
    records = history("mostly unannounced", seed=0)
    fit, order_lines = (
        tools.fit(records, **window(100)),
        order_lines_of(records, "week", **window(100)),
    )
    forecast = pipeline.forecast_demand(order_lines, np.array([4])).mean[-1, 0]
    assert forecast == pytest.approx(fit.model.lead_time_demand(fit.open_records, 4).mean())


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_it_does_not_lose_to_smoothing(kind):
    ratios = [against_smoothing(kind, seed, 30, (0.2, 0.6), 2) for seed in range(2000, 2004)]
    assert np.mean(ratios) <= 1.05


@pytest.mark.parametrize(("mean", "tau"), [(5, 1), (30, 2), (100, 4)])
def test_it_is_near_the_true_parameters(mean, tau):
    assert np.mean([against_the_truth(seed, mean, (0.3, 0.2), tau) for seed in (1, 2)]) <= 1.1


def test_the_verdict():
    helpful = tools.backtest(history("bursts", seed=0), **window(100), **COSTS)
    assert helpful.records_help and helpful.interval[1] < 0
    records = history("the paper's model", seed=0).query("outcome == 'won'")
    useless = tools.backtest(records.assign(opened=records.closed), **window(100), **COSTS)
    assert not useless.records_help and "do not help" in str(useless)


def test_the_level_follows_the_costs_and_the_position():
    def advise(**changes):
        return tools.recommend(RECORDS, **window(60), **COSTS | changes)

    usual = advise(position=-4)
    assert (usual.order, advise(position=10**6).order) == (usual.level + 4, 0)
    assert sum(usual.weights.values()) == pytest.approx(1)
    assert advise(backorder_cost=1).level < usual.level < advise(backorder_cost=100).level
    assert advise(holding_cost=2e-9, backorder_cost=1e-8).level == usual.level
    assert advise(supply_lead_time=5, demand_lead_time=2).level == usual.level
    assert advise(unit_cost=30, discount=0.9).level < usual.level
    assert advise(supply_lead_time=0).level == 0


@pytest.mark.parametrize("period", ["day", "week", "month"])
def test_constant_demand_needs_no_safety_stock(period):
    days = pd.date_range(
        "2020-01-06", periods=90, freq={"day": "D", "week": "W-MON", "month": "MS"}[period]
    )
    records = pd.DataFrame({"opened": days[:-1], "closed": days[1:], "outcome": "won"})
    end = days[-1] - pd.Timedelta(days=1)  # nothing opens in the last period
    advice = tools.recommend(records.loc[records.index.repeat(5)], period, days[2], end, **COSTS)
    assert (advice.level, advice.forecast) == (15, pytest.approx(15))


@pytest.mark.parametrize(
    ("function", "changes", "message"),
    [
        (
            tools.recommend,
            window(5),
            "too little data: advice at this lead time needs 6 weeks",
        ),
        (tools.backtest, window(17), "needs 18 weeks"),
        (tools.recommend, {"start": "2030-01-01", "end": "2031-01-01"}, "no wins"),
        (tools.recommend, {"holding_cost": 0}, "holding_cost must be"),
        (tools.recommend, {"position": 1.5}, "position must be"),
        (tools.backtest, {"supply_lead_time": 0}, "nothing to forecast"),
    ],
)
def test_bad_input(function, changes, message):
    with pytest.raises(ValueError, match=message):
        function(RECORDS, **COSTS | changes)


def test_the_commands_give_what_the_functions_do(capsys, tmp_path):
    file = str(tools.SIMULATED)
    records = tools.read_records(file)
    cases = [
        (
            ["fit", file, "--plot", str(tmp_path / "fit.png")],
            tools.fit(records),
            "exposure",
        ),
        (
            ["order", file, *FLAGS, "--position", "-3"],
            tools.recommend(records, **COSTS, position=-3),
            "level",
        ),
        (
            ["backtest", file, *FLAGS, "--period", "month"],
            tools.backtest(records, "month", **COSTS),
            "scores",
        ),
    ]
    for arguments, result, field in cases:
        assert main(arguments) == 0
        text = capsys.readouterr().out
        assert text.startswith(str(replace(result, notes=())))
        assert all(note in " ".join(text.split()) for note in result.notes)
        assert "Taken as open" in text and str(result.end) in text
        assert main([*arguments, "--json"]) == 0
        printed = json.loads(capsys.readouterr().out)
        assert printed == result.to_dict() | {"reading": records.attrs} and field in printed
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_a_command_fails_in_one_line(capsys, tmp_path):
    assert main(["fit", str(tmp_path / "missing.csv")]) == 1
    assert main(["fit", str(tools.SIMULATED), "--won", "sold"]) == 1
    out, error = capsys.readouterr()
    assert (out, error.count("\n")) == ("", 2)
