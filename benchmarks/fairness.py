"""Works every built-in problem set for 500 ids, and sets each answer beside tempting mistakes."""

import contextlib
import io
import os
import tempfile
import warnings
from types import SimpleNamespace
from typing import Any

import numpy as np

import adi
from adi_tools import records as tools
from adi_tools._course import cells, handout
from adi_tools._course.problem_set import BUILT_IN, ProblemSet, load
from adi_tools._course.questions import is_right
from adi_tools._course.roster import Student
from adi_tools._course.sheet import ATTACH_TO

IDS = 500
TIE = 1e-7  # far above rounding, in a chance or a cost
# Here a mistake comes within a cent of the answer. Refusing these draws would change released ones.
KNOWN = ("367: q5_faster accepts", "458: q5_faster accepts")

Mistakes = dict[str, list[Any]]


def worked(problem_set: ProblemSet, student_id: str, seed: int = 0) -> tuple[Any, dict[str, Any]]:
    """The variables of a student's worked solution, and its answers."""
    drawn, namespace = problem_set.draw(student_id, seed), {}
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        for cell in handout.solution(problem_set, Student(student_id, ""), drawn)["cells"]:
            if cell["cell_type"] == "code":
                exec(cells.text_of(cell), namespace)
    answers = cells.answers_in({"outputs": [{"name": "stdout", "text": printed.getvalue()}]})
    return SimpleNamespace(**namespace), answers


def warm_up(own: Any) -> tuple[Mistakes, list[float]]:
    """The mistakes for each question, and the margin by which each level wins."""
    tau, h, b = own.supply_lead_time, own.holding_cost, own.backorder_cost
    best, level = own.solution, own.solution.level(own.k)
    mistakes = {
        "q1_share_ordering": [own.p],
        "q1_mean_open": [own.arrivals],
        "q2_mean": [own.k * own.model.conversion(tau)],  # forgets the new quotes
        "q2_variance": [own.demand.mean()],  # takes demand to be Poisson
        "q3_fractile": [b / (b + h)],
        "q3_level": [int(own.demand.mean())],
        "q4_order": [level],  # forgets the position
        "q4_cost": [own.usual.without_adi],
        "q5_records": [own.usual.fraction],
        "q5_faster": [own.usual.with_adi - own.faster.with_adi],  # for the informed firm
    }
    chances = own.demand.cdf([own.level - 1, own.level]) - own.problem.fractile
    nudged = adi.solve(own.problem.replace(backorder_cost=b * (1 + TIE))).level(own.k)
    one_more = best.cost(level + 1, own.k) + own.unit_cost - best.cost(level, own.k)
    return mistakes, [*abs(chances), one_more, float(nudged == level)]


def planning(own: Any) -> tuple[Mistakes, list[float]]:
    mistakes = {
        "q1_myopic_level": [round(own.p * own.k)],
        "q2_level": [own.xs[own.alone[own.k].argmin()]],
        "q2_cost": [own.simple],
        "q3_myopic_cost": [own.least],
        "q4_capped_cost": [own.least],
    }
    return mistakes, [np.diff(np.sort(table[own.k])[:2])[0] for table in (own.J, own.alone)]


def case_study(own: Any) -> tuple[Mistakes, list[float]]:
    """No answer is a minimum here, but cleaning must give back the history that was simulated."""
    truth = tools.fit(own.history(own.own), "week", own.start, own.end)
    uncleaned = tools.read_records(own.export, won="ORDERED")
    unlabelled = tools.fit(tools.read_records(own.tidy), "week", own.start, own.end)
    mistakes = {
        "q1_open": [(uncleaned.outcome == "open").sum(), unlabelled.open_records],
        "q2_p": [truth.won / (truth.won + truth.lost), unlabelled.p],
        "q2_r": [1 - truth.p, unlabelled.r],
        "q3_assumption": [flaw for flaw in ("age", "drift", "dispersion") if flaw != own.flaw],
        "q4_plain_order": [own.level, own.expected - own.position],
    }
    found, simulated = ((f.p, f.r, f.open_records) for f in (own.fit, truth))
    return mistakes, [float(found == simulated)]


def faults_of(problem_set: ProblemSet, student_id: str) -> list[str]:
    check = {"warm_up": warm_up, "planning": planning, "case_study": case_study}[problem_set.name]
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of untidy exports
        own, answers = worked(problem_set, student_id)
        mistakes, margins = check(own)
    faults = [f"{student_id}: a tie"] if min(margins) < TIE else []
    for name, question in problem_set.declaration.questions.items():
        for mistake in [] if question.kind == "written" else mistakes[name]:
            if is_right(question, mistake, answers[name]):
                faults.append(f"{student_id}: {name} accepts {mistake} for {answers[name]}")
    return faults


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ[ATTACH_TO] = scratch
        faults = []
        for name in BUILT_IN:
            problem_set = load(name)
            found = [fault for n in range(IDS) for fault in faults_of(problem_set, str(n))]
            print(f"{name}: {len(found)} faults in {IDS} ids", *found, sep="\n", flush=True)
            faults += found
    raise SystemExit(any(not fault.startswith(KNOWN) for fault in faults))


if __name__ == "__main__":
    main()
