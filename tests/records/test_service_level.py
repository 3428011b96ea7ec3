import json

import pandas as pd
import pytest

from adi_tools import records as tools
from adi_tools.__main__ import main

RECORDS = tools.read_records(tools.SIMULATED)
BOOK = RECORDS.assign(product=[("bolt", "hinge")[n % 2] for n in RECORDS.index], quantity=10)
COSTS = {"holding_cost": 1, "backorder_cost": 3}  # which call for 75%


def levels(terms=None, **arguments):
    return tools.plan(BOOK, supply_lead_time=3, terms=terms, **arguments).level.tolist()


@pytest.mark.parametrize("typed", [0.975, 97.5, "97.5%", " 97,5 % ", "0.975"])
def test_a_service_level_is_the_fractile(typed):
    advice = tools.recommend(RECORDS, supply_lead_time=3, service_level=typed)
    by_costs = tools.recommend(RECORDS, supply_lead_time=3, holding_cost=1, backorder_cost=39)
    assert (advice.level, advice.fractile) == (by_costs.level, 0.975)
    assert "97.5%" in str(advice)


@pytest.mark.parametrize("typed", [0, 1, 1.65, 100, "100%", "0.95%", -0.9, "high", True, [0.9]])
def test_what_is_no_service_level(typed):
    with pytest.raises((TypeError, ValueError), match="service_level must be a chance"):
        tools.recommend(RECORDS, supply_lead_time=3, service_level=typed)


def test_a_row_prevails_over_the_arguments(tmp_path):
    low, high = levels(**COSTS), levels(service_level=0.99)
    assert low[0] < high[0] and low[1] < high[1]
    (tmp_path / "terms.csv").write_text("product;Service level\nbolt;99 %\nhinge;\n")
    assert levels(tmp_path / "terms.csv", **COSTS) == [high[0], low[1]]
    assert levels(pd.DataFrame(COSTS, ["bolt"]), service_level=0.99) == [low[0], high[1]]
    assert levels(service_level=0.99, unit_cost=500, discount=0.9) == high


@pytest.mark.parametrize(
    ("row", "arguments", "message"),
    [
        ({"position": 0}, {"service_level": 0.9, "holding_cost": 1}, "^service_level .* not both"),
        ({"service_level": 0.9, "backorder_cost": 3}, COSTS, "for 'bolt', .* not both"),
        ({"backorder_cost": 3}, {"service_level": 0.9}, "for 'bolt', holding_cost is needed"),
        ({"service_level": 0.9}, {}, "for 'hinge', holding_cost is needed.* service_level"),
    ],
)
def test_it_is_one_or_the_other(row, arguments, message):
    with pytest.raises((TypeError, ValueError), match=message):
        levels(pd.DataFrame(row, ["bolt"]), **arguments)


def test_a_backtest_gives_the_service_reached_and_the_stock_held(capsys):
    test = tools.backtest(RECORDS, supply_lead_time=3, service_level=0.95)
    assert list(test.scores) == ["cost", "coverage"]  # programs unpack its rows
    for method, coverage, stock, backorders in test.service.itertuples():
        spare = test.paths[method] - test.paths.demand
        assert coverage == (spare >= 0).mean()
        assert stock == pytest.approx(spare.clip(lower=0).mean())
        assert test.scores.cost[method] == pytest.approx(stock + 19 * backorders)
    assert "plus 19 times the backorders" in " ".join(str(test).split())
    flags = ["--supply-lead-time", "3", "--service-level", "95%", "--json"]
    assert main(["backtest", str(tools.SIMULATED), *flags]) == 0
    assert json.loads(capsys.readouterr().out)["service"] == test.to_dict()["service"]
