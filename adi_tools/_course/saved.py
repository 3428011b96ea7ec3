"""The answers that a notebook has saved, and how far to trust them."""

import ast
import re
from collections import Counter
from collections.abc import Collection
from typing import Any, NamedTuple

from adi_tools._course import cells
from adi_tools._course.cells import Cell

_Code = list[tuple[Cell, ast.Module]]


class Saved(NamedTuple):
    value: Any
    conflict: str  # how the notebook itself says otherwise, if it does
    doubt: str  # why it may be out of date; honest notebooks have such signs too
    parameters: dict[str, Any]  # the plain values that had been set when it was recorded


def saved_in(notebook: list[Cell], parameter_names: Collection[str]) -> dict[str, Saved]:
    """Go through the cells in the order that they ran, so that moving one changes nothing."""
    code = [(cell, cells.syntax_of(cell)) for cell in notebook if cell["cell_type"] == "code"]
    # Colab can drop the counts of cells that did run.
    has_counts = all(_count(cell) for cell, _ in code if cell.get("outputs"))
    order = _order_of_running(code) if has_counts else None
    doubts, parameters = _doubts(code, has_counts), dict[str, Any]()
    saved: dict[str, Saved] = {}
    for n in order or range(len(code)):
        cell, syntax = code[n]
        literals = cells.literals_set(syntax).items()
        parameters = parameters | {name: v for name, v in literals if name in parameter_names}
        for name, value in cells.answers_in(cell).items():
            is_rivalled = not order and name in saved and not _is_same(value, saved[name].value)
            doubt = "a cell above it shows another answer" if is_rivalled else doubts[n]
            saved[name] = Saved(value, "", doubt, parameters)

    for name, value in cells.lowest_answers([cell for cell, _ in code]).items():
        if not _is_same(value, saved[name].value):
            saved[name] = saved[name]._replace(conflict="a cell below it shows another answer")
    _compare_with_typed(saved, notebook, _constants(code))
    return saved


def _compare_with_typed(
    saved: dict[str, Saved], notebook: list[Cell], constants: dict[str, Any]
) -> None:
    """Note each saved answer that a cell's text contradicts, or would have replaced if run."""
    unfinished = "a cell for it failed, or was not run"
    for cell in (cell for cell in notebook if "record(" in cells.text_of(cell)):
        syntax, shown = cells.syntax_of(cell), cells.answers_in(cell)
        if not syntax.body:  # it is text, or is not valid Python
            uncommented = re.sub(r"(?m)^\s*#.*", "", cells.text_of(cell))
            for name in saved.keys() & cells.keywords_in(uncommented):
                saved[name] = saved[name]._replace(doubt=unfinished)
        for name, values in _typed(syntax, constants).items():
            is_unused_blank = name not in shown and values == [...]
            if name not in saved or is_unused_blank:
                continue
            is_computed, value = not values, shown.get(name, saved[name].value)
            if name not in shown and (is_computed or cells.error_in(cell)):
                saved[name] = saved[name]._replace(doubt=unfinished)
            elif not is_computed and not any(_is_same(each, value) for each in values):
                saved[name] = saved[name]._replace(conflict="what is typed is not what was saved")


def _order_of_running(code: _Code) -> list[int] | None:
    counts: list[float] = [_count(cell) for cell, _ in code]
    of_those_run = [count for count in counts if count]
    if len(set(of_those_run)) < len(of_those_run):
        return None  # the kernel was restarted, so the counts say nothing
    # A count is only a cell's latest. Its own parameters may have been run many times.
    if len(places := cells.parameter_cells([cell for cell, _ in code])) == 2:
        defaults, own = places
        if not 0 < counts[own] < counts[defaults]:
            counts[own] = counts[defaults] + 0.5
    return sorted(range(len(code)), key=counts.__getitem__)


def _doubts(code: _Code, has_counts: bool) -> list[str]:
    """For each cell, a name that it needs and that only a failed or unrun cell sets."""
    faults = [_fault(cell, has_counts) for cell, _ in code]
    names_set = [cells.names_in(syntax, ast.Store) for _, syntax in code]
    sound = {"answers"}
    for own, fault in zip(names_set, faults, strict=True):
        if not fault:
            sound |= own
    doubtful: dict[str, str] = {}
    doubts = []
    for (_, syntax), own, fault in zip(code, names_set, faults, strict=True):
        needed = sorted((cells.names_in(syntax, ast.Load) - own) & doubtful.keys())
        doubts.append(doubtful[needed[0]] if needed else "")
        if fault:
            doubtful |= {name: f"it needs {name}, whose cell {fault}" for name in own - sound}
        elif needed:  # what it sets inherits the doubt
            doubtful |= dict.fromkeys(own, doubts[-1])
        else:
            doubtful = {name: why for name, why in doubtful.items() if name not in own}
    return doubts


def _fault(cell: Cell, has_counts: bool) -> str:
    if cells.error_in(cell):
        return "failed"
    return "was not run" if has_counts and not _count(cell) else ""


def _constants(code: _Code) -> dict[str, Any]:
    """The names that the whole notebook sets just once, to a number or to text."""
    nodes = (node for _, syntax in code for node in ast.walk(syntax) if isinstance(node, ast.Name))
    times = Counter(node.id for node in nodes if isinstance(node.ctx, ast.Store))
    literals = (pair for _, syntax in code for pair in cells.literals_set(syntax).items())
    return {name: value for name, value in literals if times[name] == 1}


def _typed(syntax: ast.Module, constants: dict[str, Any]) -> dict[str, list[Any]]:
    """For each question that the code records, the values typed; none if any is computed."""
    typed: dict[str, list[Any]] = {}
    computed = []
    for word in (word for call in cells.calls_of("record", syntax) for word in call.keywords):
        if isinstance(word.value, ast.Name) and word.value.id in constants:
            value = constants[word.value.id]
        else:
            try:
                value = ast.literal_eval(word.value)
            except cells.NOT_A_LITERAL:
                computed.append(word.arg or "")
                continue
        is_blank = value is None or (isinstance(value, str) and not value.strip())
        typed.setdefault(word.arg or "", []).append(... if is_blank else value)
    return typed | {name: [] for name in computed}


def _is_same(one: Any, other: Any) -> bool:
    if isinstance(one, str) and isinstance(other, str):
        return one.casefold().split() == other.casefold().split()
    return bool(one == other)


def _count(cell: Cell) -> int:
    """Where the cell came in the order of running; 0 if it does not say."""
    count = cell.get("execution_count")
    return count if isinstance(count, int) else 0
