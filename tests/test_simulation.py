import pandas as pd
import pytest

import adi
from support import assert_simulation_agrees, make, random_arguments


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_the_solver(seed):
    problem = make(**random_arguments(seed))
    solution = adi.solve(problem)
    assert_simulation_agrees(adi.simulate(problem, replications=40_000, seed=seed), solution.cost())
    assert_simulation_agrees(adi.simulate(problem, seed=seed, x=25, k=9), solution.cost(25, 9))


@pytest.mark.parametrize(("supply", "demand"), [(0, 0), (2, 2), (1, 3)])
def test_agrees_when_customers_give_enough_notice(supply, demand):
    problem = make(supply_lead_time=supply, demand_lead_time=demand)
    assert_simulation_agrees(adi.simulate(problem, x=9), adi.solve(problem).cost(x=9))


def test_a_certain_path_by_hand():
    problem = make(1, 0, {3: 1}, supply_lead_time=2, demand_lead_time=1, periods=2, discount=1)
    run = adi.simulate(problem, lambda x, k, period: 5 * (period == 1), replications=2)
    path = run.paths.query("replication == 0")
    assert list(path.position) == [0, 2, -1, -4]
    assert list(path.net_inventory) == [0, 0, 2, -1]
    assert (run.cost, run.standard_error) == (5 + 2 * 2 + 10 * 1 + 1, 0)


def test_a_function_gives_the_same_run_as_the_default():
    problem = make()
    runs = [adi.simulate(problem, policy, 200, 3) for policy in (None, adi.solve(problem).order)]
    pd.testing.assert_frame_equal(runs[0].paths, runs[1].paths)
    assert runs[0].cost == runs[1].cost != adi.simulate(problem, None, 200, 4).cost


@pytest.mark.parametrize("order", [-1, 2.5, None, float("nan"), True])
def test_an_impossible_order_is_refused(order):
    with pytest.raises((ValueError, TypeError), match="the policy's order in period 1 must be"):
        adi.simulate(make(), lambda x, k, period: order)
