"""The arrival rate follows a trend that lasts, and no other."""

import numpy as np
import pandas as pd
import pytest

from adi_tools import records as tools
from adi_tools.records._forecast import arrival_rates
from adi_tools.records._forecast.arrival_rates import _smoothed, arrival_rate
from adi_tools.records._forecast.sums import ahead
from advice import on_the_rising_business
from histories import rising_business

WEEKS = np.arange(100)[:, None]
TAU = 4


def flow_of(means, products=1, seed=0):
    return np.random.default_rng(seed).poisson(means, (len(WEEKS), products)).astype(float)


@pytest.mark.parametrize("growth", [1.03, 0.97])
def test_steady_growth_or_decline_is_not_lagged(growth):
    flow = 100 * growth**WEEKS
    assert arrival_rate(flow, np.array([TAU]))[-1] == pytest.approx(flow[-1], rel=0.01)


def test_noise_is_not_taken_for_a_trend():
    flows = [flow_of(20, seed=seed) for seed in range(20)]
    moved = [(arrival_rate(flow, np.array([TAU])) - _smoothed(flow))[12:] for flow in flows]
    assert np.abs(moved).mean() < 0.2  # 1% of the rate


def test_thin_products_share_the_trend_of_the_business():
    seasons = 1 + 0.6 * np.sin(2 * np.pi * WEEKS / 52)
    flow, tau = flow_of(0.5 * seasons, products=200), np.full(200, TAU)
    truth = ahead(0.5 * seasons, tau[:1]) / TAU
    with_trend, without = (
        ((truth - rate)[12:-TAU] ** 2).mean() for rate in (arrival_rate(flow, tau), _smoothed(flow))
    )
    assert with_trend < 0.8 * without


def test_a_steady_product_learns_not_to_follow_a_growing_one():
    """It starts from what the other shows, until its own errors say otherwise."""
    flow = flow_of(np.hstack([20 * 1.04**WEEKS, np.full(WEEKS.shape, 100)]), products=2)
    growing, steady = (arrival_rate(flow, np.array([TAU, TAU])) / _smoothed(flow).clip(1))[-1]
    assert growing > 1.1 and steady == pytest.approx(1, abs=0.02)


def test_a_rate_uses_only_earlier_periods():
    flow, tau = flow_of(5 * 1.03**WEEKS, products=3), np.array([0, 1, 6])
    whole = arrival_rate(flow, tau)
    for t in (1, 5, 40, 99):
        np.testing.assert_allclose(arrival_rate(flow[:t], tau), whole[: t + 1])


def test_a_business_that_stops_has_no_negative_rate():
    rate = arrival_rate(flow_of(np.maximum(200 - 4 * WEEKS, 0)), np.array([TAU]))
    assert (rate >= 0).all() and rate[-1] < 1


def test_the_trend_covers_more_of_a_rising_business_for_less(monkeypatch):
    def scores():
        return pd.DataFrame(map(on_the_rising_business, range(3))).mean()

    with_trend = scores()
    monkeypatch.setattr(arrival_rates, "_share_come_true", lambda *_: 0)
    without = scores()
    assert with_trend.rising > without.rising + 0.03
    assert with_trend.ratio < without.ratio - 0.05


def test_the_benchmark_knows_the_business_that_comes_with_the_package():
    records, arrivals = rising_business(seed=0)
    assert records.to_csv(index=False, lineterminator="\n") == tools.SIMULATED.read_text("utf-8")
    counts = records.resample("W", on="opened").size()
    assert np.mean((counts - arrivals) ** 2 / arrivals) < 1.4  # near 1 for Poisson counts


def test_the_advice_says_that_it_lags_a_rise_only_when_there_is_one():
    def notes(last_weeks):
        weekly = [30] * 20 + [last_weeks] * 4
        opened = pd.date_range("2025-01-06", periods=24, freq="7D").repeat(weekly)
        records = pd.DataFrame({"opened": opened, "closed": opened, "outcome": "won"})
        terms = {"supply_lead_time": 2, "service_level": 0.9}
        return " ".join(tools.recommend(records, end="2025-06-22", **terms).notes)

    assert "45.0 records a week have opened lately, against 30.0" in notes(45)
    assert "rising" not in notes(34) + notes(15)
