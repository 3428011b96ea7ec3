import pytest

import adi
from support import make


def slide(tab, **wanted):
    for name, value in wanted.items():
        slider = tab.locator(f"#explorer input[name={name}]")
        slider.press("Home")
        for _ in range(12):
            if float(slider.get_attribute("aria-valuetext")) != value:
                slider.press("ArrowRight")


@pytest.mark.parametrize(
    ("p", "r", "tau", "ratio"), [(0.3, 0.2, 2, 5), (1, 0, 1, 20), (0.4, 0.6, 5, 1)]
)
def test_the_sliders_show_what_the_package_computes(tab, site, p, r, tau, ratio):
    tab.goto((site / "notebooks/explore.html").as_uri())
    slide(tab, p=p, r=r, tau=tau, ratio=ratio)
    problem = make(p, r, supply_lead_time=tau, holding_cost=10 / ratio)
    value, solution = adi.value_of_information(problem), adi.solve(problem)
    blind = problem.model.lead_time_demand(None, tau).ppf(problem.fractile)
    assert tab.inner_text("#delta") == f"{value.delta:.2f}"
    assert tab.inner_text("#fraction") == f"{value.fraction:.1%}"
    assert int(tab.inner_text("#blind-level")) == blind
    levels = tab.get_attribute("#explorer polyline", "data-levels").split(",")
    assert list(map(int, levels)) == [solution.level(k) for k in range(len(levels))]


def test_an_impossible_setting_says_so(tab, address):
    tab.goto(f"{address}/notebooks/explore.html")
    slide(tab, p=0.9, r=0.5)
    assert "p + r > 1" in tab.inner_text("#explorer")
    assert not tab.locator("#explorer svg").is_visible()
