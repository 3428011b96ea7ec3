"""An honest notebook goes through mishaps. Each mark is unchanged, or flagged by its question."""

import copy
import json
import random

import pytest

from adi_tools._course import key
from adi_tools._course.attempts import mark_class
from adi_tools._course.uploads import Upload
from classroom import OWN_WORDS, answered, cell_for, code, failing, markdown, recording


def code_cells(notebook):
    return [cell for cell in notebook if cell["cell_type"] == "code"]


def anywhere(cell):
    return lambda notebook, luck: notebook.insert(luck.randrange(len(notebook)), dict(cell))


def colab_drops_counts(notebook, luck):
    share = luck.choice([0.3, 1])
    for cell in code_cells(notebook):
        cell |= {"execution_count": None} if luck.random() < share else {}


def ids_and_tags_are_lost(notebook, luck):
    for cell in notebook:
        cell.pop("id", None)
        cell["metadata"] = {"id": f"{luck.random()}", "colab": {}}


def the_kernel_restarts(notebook, luck):
    for count, cell in enumerate(code_cells(notebook)[luck.randrange(1, 8) :], 1):
        cell["execution_count"] = count


def windows_ends_the_lines(notebook, luck):
    for cell in notebook:
        for output in (output for output in cell.get("outputs", []) if "text" in output):
            output["text"] = output["text"].replace("\n", "\r\n")
        cell["source"] = cell["source"].replace("\n", "\r\n")


def a_prompt_is_deleted(notebook, luck):
    prompts = [cell for cell in notebook if cell["source"].startswith("**")]
    notebook.remove(luck.choice(prompts))


HARMLESS = [
    colab_drops_counts,
    ids_and_tags_are_lost,
    the_kernel_restarts,
    windows_ends_the_lines,
    a_prompt_is_deleted,
    anywhere(failing("import numpy as np\nrough = np.ones(3) / nothing", 70)),
    anywhere(failing("def broken(:", 71)),
    anywhere(code("k = 3  # a small case, to test", 72)),
    anywhere(code("# Parameters of my test\nperiods = 1")),
    anywhere(code("%pip install tqdm", 73)),
    anywhere(code("")),
    anywhere(markdown("For now, a note to myself.")),
]


def a_decimal_comma(cell, name, notebook):
    cell |= failing(f"answers.record({name}=245,97)")


def a_quote_ends_the_text(cell, name, notebook):
    cell |= failing(f'answers.record({name}=r"""so it is "best"""")')


def turned_to_markdown(cell, name, notebook):
    cell |= {"cell_type": "markdown", "outputs": []}


def written_below_the_blank(cell, name, notebook):
    cell |= code(f"answers.record({name}=...)", 80)
    notebook.insert(notebook.index(cell) + 1, markdown(f"I get 12. {OWN_WORDS}"))


def written_at_the_end(cell, name, notebook):
    cell |= code(f"answers.record({name}=...)", 80)
    notebook.append(markdown(f"I get 12. {OWN_WORDS}"))


def output_cleared(cell, name, notebook):
    cell |= {"outputs": [], "execution_count": None}


def corrected_and_not_run(cell, name, notebook):
    cell["outputs"] = recording(**{name: "A draft." if "induction" in cell["source"] else 1})[
        "outputs"
    ]


def corrected_below_and_not_run(cell, name, notebook):
    notebook.append(code(cell["source"]))
    cell |= recording(81, **{name: "A draft." if "induction" in cell["source"] else 1})


def name_mistyped(cell, name, notebook):
    cell |= failing(cell["source"].replace(name, name.upper()))


HARMFUL = [
    a_decimal_comma,
    a_quote_ends_the_text,
    turned_to_markdown,
    written_below_the_blank,
    written_at_the_end,
    output_cleared,
    corrected_and_not_run,
    corrected_below_and_not_run,
    name_mistyped,
]


@pytest.fixture(scope="module")
def planning(assigned):
    """Ann's notebook with a cell for each answer, and a function that marks it."""
    entries = key.read_key(assigned("planning") / "key.csv")
    [scheme] = key.read_schemes(assigned("planning") / key.SCHEMES)
    notebook = answered(assigned("planning"), entries[0]["file"])
    shared = cell_for(notebook, "q2_level")
    notebook.insert(notebook.index(shared) + 1, recording(40, q2_cost=entries[0]["q2_cost"]))
    shared |= recording(39, q2_level=entries[0]["q2_level"])

    def mark(cells):
        upload = Upload("work.ipynb", json.dumps({"cells": cells}).encode())
        return mark_class([upload], entries, scheme).scripts[0]

    return notebook, mark


def test_harmless_mishaps_change_nothing_and_raise_no_alarm(planning):
    honest, mark = planning
    expected = {name: (own.answer, own.points) for name, own in mark(honest).marks.items()}
    for seed in range(150):
        luck, notebook = random.Random(seed), copy.deepcopy(honest)
        for mishap in luck.sample(HARMLESS, luck.randint(1, 5)):
            mishap(notebook, luck)
        script = mark(notebook)
        assert {name: (own.answer, own.points) for name, own in script.marks.items()} == expected
        assert (script.total, script.reasons) == (10, {}), seed


def test_a_mark_is_unchanged_or_flagged_with_its_question_named(planning):
    honest, mark = planning
    expected, changed = mark(honest).marks, 0
    for seed in range(300):
        luck, notebook = random.Random(seed), copy.deepcopy(honest)
        for name in luck.sample(list(expected), luck.randint(1, 3)):
            luck.choice(HARMFUL)(cell_for(notebook, name), name, notebook)
        for mishap in luck.sample(HARMLESS, luck.randint(0, 3)):
            mishap(notebook, luck)
        script = mark(notebook)
        for name, own in script.marks.items():
            if (own.answer, own.points) != (expected[name].answer, expected[name].points):
                changed += 1
                assert name in " ".join(script.reasons.values()) and own.work, (seed, name)
            else:
                assert not own.flags, (seed, name)
    assert changed > 300
