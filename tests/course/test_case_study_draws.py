"""The case study chooses its problems by tests of its own, and not by those of `fit`."""

import pytest

from adi_tools._course.problem_set import load


# As version 0.1.0 drew them. Choosing by `fit(...).findings` would give each another problem.
@pytest.mark.parametrize(
    ("student_id", "seed", "flaw", "data_seed"),
    [
        ("8", 0, "drift", 413549889),
        ("23", 0, "drift", 841638434),
        ("105", 0, "age", 201098148),
        ("0", 5, "dispersion", 198921649),
        ("51", 2718, "age", 140028744),
    ],
)
def test_an_id_keeps_its_released_problem(student_id, seed, flaw, data_seed):
    drawn = load("case_study").draw(student_id, seed)
    assert (drawn["flaw"], drawn["data_seed"]) == (flaw, data_seed)
