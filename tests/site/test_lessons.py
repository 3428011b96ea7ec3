"""What the chapters say in fixed prose must be what their own tables and figures show."""

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from support import text_of


@pytest.fixture
def table(site):
    return lambda name: pd.read_csv(site / f"csv/{name}.csv", index_col=0)


def test_the_plain_solver_gives_the_hand_worked_case_and_a_cell_of_table_2(site):
    text = text_of(site / "notebooks/recursion.html")
    assert "order in period 1: 0 order in period 2: 1 cost: 1.75" in text
    assert "[1.75, 2. , 5.75]" in text
    assert "our solver: 78.695974 adi.solve: 78.695974" in text


def test_steady_arrivals_hide_the_dependence_of_demand_and_records(table):
    costs = table("recursion/independence")
    error = costs["as if independent"] / costs["true"] - 1
    assert abs(error["this chapter's"]) < 0.001 and error["lumpy"] > 0.04


@pytest.mark.parametrize(
    ("chapter", "count"),
    [
        ("theorems", 5),
        ("myopic", 1),
        ("batching", 1),
        ("lost_sales", 1),
        ("shared_parts", 1),
        ("funnel", 1),
    ],
)
def test_each_proof_is_whole_and_folded(site, chapter, count):
    html = (site / f"notebooks/{chapter}.html").read_text(encoding="utf-8")
    proofs = BeautifulSoup(html, "html.parser").select("details.proof:not([open])")
    assert [proof.get_text().strip()[-1] for proof in proofs] == ["∎"] * count


def test_patience_moves_the_penalty_towards_the_poisson_case(table):
    penalty = table("myopic/one_period")
    steps = penalty.diff().dropna()
    assert (steps["c = 0, σ = 20"] < 0).all() and (steps["c = 0, σ = 10"] > 0).all()
    assert np.ptp(penalty["c = 0, σ = 14.1"]) < 0.1
    assert (steps.filter(like="c = 1").iloc[-1] < 0).all()


def test_the_best_lead_time_lengthens_with_a_record_s_life(table):
    assert (np.diff(table("myopic/slow_records").idxmax()) > 0).all()


def test_the_costs_decide_whether_a_surge_or_a_lull_fools_the_formula(table):
    values = table("myopic/normal_against_exact")
    overstated = values.iloc[:, 1:].rdiv(values.formula, axis=0) > 1.5
    assert overstated.loc["rare lull"].tolist() == [True, False]
    assert overstated.loc["rare surge"].tolist() == [False, True]


def test_the_zigzag_fades_in_a_larger_business(table):
    # A curve's total movement, less its net change, is what it spends on going back and forth.
    curves = table("general/penalty_against_r")
    teeth = curves.diff().abs().sum() - (curves.iloc[-1] - curves.iloc[0]).abs()
    small, middling, large = teeth
    assert small > 1, "there is a zigzag, of whole percentage points"
    assert small > 1.5 * middling and middling > 1.5 * large


def test_sales_teach_only_when_crowds_linger(table):
    learning = table("learning/learning")
    crowds = learning.loc["as given"]
    assert crowds["Δ"] == pytest.approx(81.23, abs=0.005)
    # An independent simulation gave 10.75 ± 0.30.
    assert abs(crowds["gained from sales"] - 10.75) < 3 * np.hypot(crowds["standard error"], 0.3)
    assert (learning["gained from sales"].drop("as given") == 0).all()
    gain, error = table("learning/history").loc[10]
    # With ten periods of past sales, an independent simulation gave 19.3 ± 0.5.
    assert abs(gain - 19.3) < 3 * np.hypot(error, 0.5)


def test_the_square_root_formula_predicts_the_value_of_a_share(table):
    shares = table("regular/share")
    for case in ("these records", "certain, and τ = 1"):
        # Whole units move the exact curve by a few points.
        assert (shares[case] - shares[f"formula, {case}"]).abs().max() < 5


def test_counting_can_hurt_a_myopic_firm(table):
    costs = table("long_run/rare_crowds")
    assert costs.loc[50, ["myopic", "blind"]].tolist() == pytest.approx([484.17, 435.60], abs=0.005)
    assert (costs.myopic / costs.best).is_monotonic_increasing
    levels = table("long_run/crowd_levels")
    assert (levels["the rule"] == levels.best).all()


def test_value_iteration_brackets_the_cost_at_every_step(table):
    low, high = table("long_run/bounds").to_numpy().T
    assert (low <= 8.878752 + 1e-6).all() and (high >= 8.878752 - 1e-6).all()
    assert high[-1] - low[-1] < 1e-5


def test_records_lose_value_as_orders_grow_rarer(table):
    assert (table("batching/worth").diff().dropna() < 0).all(axis=None)


def test_a_lead_time_helps_segmenting_only_if_records_linger(table):
    worth = table("segments_over_time/lead_times")
    assert worth["r = 0"].is_monotonic_decreasing
    assert worth["r = 0.4"][2] > worth["r = 0.4"][1]


def test_size_stranding_and_a_fuller_view_each_show(table):
    cases = table("life_cycle/size_or_fall")
    assert cases.demand.iloc[1] == pytest.approx(cases.demand.iloc[3])
    assert cases["Δ a unit"].tolist() == pytest.approx([0.188, 0.272, 0.184, 0.301], abs=0.0005)
    stranding = cases["Δ a unit"] - cases["with returns"]
    assert stranding.iloc[:3].abs().max() < 0.005 < 0.04 < stranding.iloc[3]
    steady, stopping = table("life_cycle/by_period").T.to_numpy()
    assert stopping[:5] == pytest.approx(steady[:5]) and stopping[5] > 1.3 * steady[5]


def test_the_best_cost_ratio_depends_on_which_cost_moves(table):
    values = table("explore/cost_ratios")
    assert values["b = 10"].is_monotonic_decreasing and values["h = 2"].is_monotonic_increasing


def test_zipkin_s_32_costs_are_reproduced(site):
    assert "Of his 32 costs, 32 agree" in text_of(site / "notebooks/lost_sales.html")


def test_the_reserve_rises_with_the_records_and_falls_with_deliveries(table):
    reserves = table("lost_sales/reserve").to_numpy()
    assert (np.diff(reserves, axis=0) >= 0).all() and (np.diff(reserves, axis=1) <= 0).all()
    assert reserves[-1, 0] > reserves[-1, -1] > 0


def test_sharing_and_records_each_work_as_a_multiplier(table):
    blind, _, informed = table("shared_parts/costs").to_numpy()
    own_frames, one_frame = blind - informed
    assert one_frame < 0.9 * own_frames
    assert informed[1] / blind[1] == pytest.approx(informed[0] / blind[0], rel=0.01)
    assert informed[1] == pytest.approx(15.012753, abs=1e-5)  # as adi.solve gives it


def test_early_dates_tell_as_much_as_true_ones_and_meaningless_dates_as_none(table):
    costs = table("ordering/due_dates")
    ours, spreadsheet = costs["recommend"], costs["on the books"]
    assert ours["too early"] == pytest.approx(ours["as given"], rel=0.05)
    assert ours["meaningless"] == pytest.approx(ours["none"], rel=0.05)
    assert ours["as given"] < 0.8 * ours["none"]
    assert spreadsheet["as given"] < spreadsheet["too early"] < spreadsheet["meaningless"]


def test_the_records_save_a_seventh_of_the_stock_at_equal_service(table):
    curves = table("service/trade_off")
    informed, blind = (
        np.interp(0.95, curves.loc[firm, "service level"], curves.stock[firm])
        for firm in ("informed", "blind")
    )
    assert round(blind / (blind - informed)) == 7
    savings = table("service/savings")
    assert savings.computed.is_monotonic_increasing
    assert savings.computed.tolist() == pytest.approx(savings.formula.tolist(), abs=0.02)


def test_a_single_count_loses_a_quarter_and_misreads_stale_records(table):
    _, fitted, blind = table("funnel/three_costs")["above the least"]
    assert round(blind / fitted) == 4
    lost = table("funnel/share_lost")
    assert lost.alike.max() < 1 and lost.ripening.is_monotonic_decreasing
    assert lost["going stale"].max() > 100
    least, knowing, blind, fitted = (costs := table("funnel/planners").cost)
    assert costs.index.tolist()[1:] == ["knows the mix", "blind", "the paper's model"]
    assert knowing - least > (blind - least) / 2


def test_later_orders_raise_the_level_until_they_are_worth_a_batch(table):
    rules = table("funnel/modified_position")
    steps = np.diff(rules["level, S"])
    assert (steps[:8] == 1).all() and steps[8] < 0
    assert rules["level with no fixed cost"].nunique() == 1


def test_the_optima_with_due_dates_are_reproduced(site):
    assert "Of these 10 optima, 10 agree" in text_of(site / "notebooks/funnel.html")
