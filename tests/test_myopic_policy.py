import pytest

import adi
from support import assert_simulation_agrees, make

LUMPY = {"p": 0.5, "r": 0.2, "arrivals": {0: 0.8, 40: 0.2}, "regular_demand": {0: 0.9, 1: 0.1}}


@pytest.mark.parametrize("changes", [{}, {"periods": None, "discount": 0.8}])
def test_the_bounds_bracket_the_optimum(changes):
    problem = make(**LUMPY, **changes)
    policy = adi.myopic_policy(problem)
    exact, sampled = policy.bounds(), policy.bounds(replications=3000 if not changes else 200)
    assert exact.lower < adi.solve(problem).cost() < exact.upper
    assert (exact.simulated, sampled.simulated) == (False, True)
    assert abs(sampled.upper - exact.upper) < 4 * sampled.standard_error
    assert abs(sampled.gap - exact.gap) < 4 * sampled.gap_standard_error
    assert_simulation_agrees(adi.simulate(problem, policy, 5000), exact.upper)


def test_it_is_the_last_periods_rule():
    problem = make(**LUMPY)
    assert adi.myopic_policy(problem).level(40, 1) == adi.solve(problem).level(40, 5)


def test_many_identical_segments_are_bounded_around_their_pool():
    problem = make(model=adi.Segments([adi.Model(0.3, 0.2, 1)] * 10))
    bounds = adi.myopic_policy(problem).bounds()
    assert bounds.simulated and bounds.gap < 0.05
    assert abs(bounds.upper - adi.solve(make()).cost()) < 4 * bounds.standard_error


def test_a_fixed_cost_is_refused_by_name():
    with pytest.raises(ValueError, match="fixed_cost must be 0"):
        adi.myopic_policy(make(fixed_cost=5))
