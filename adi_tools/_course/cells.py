"""What can be learnt from a notebook's cells without running them."""

import ast
import json
import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from adi_tools._course.sheet import RECORDED
from adi_tools._sources import has_tag

Cell = dict[str, Any]

NOT_A_LITERAL = (ValueError, TypeError, RecursionError, MemoryError)

_LONGEST_CODE = 200_000  # characters; anything longer is data, and slow to parse
_UNPARSABLE = (SyntaxError, ValueError, RecursionError, MemoryError)
_RECORDED = re.compile(rf"{RECORDED} (\w+) = (.*)$", re.MULTILINE)


def text_of(cell: Cell) -> str:
    return "".join(cell.get("source") or "")


def syntax_of(cell: Cell) -> ast.Module:
    """The cell's Python, less IPython's % and ! lines. It is empty if it cannot be parsed."""
    code = text_of(cell)
    if cell.get("cell_type") == "code" and len(code) <= _LONGEST_CODE:
        for attempt in (code, re.sub(r"(?m)^([ \t]*)[%!].*", r"\1pass", code)):
            with suppress(*_UNPARSABLE), warnings.catch_warnings(action="ignore"):
                return ast.parse(attempt)
    return ast.Module([], [])


def names_in(syntax: ast.AST, context: type[ast.expr_context]) -> set[str]:
    """The names that the code reads, for `ast.Load`, or sets, for `ast.Store`."""
    names = set()
    for node in ast.walk(syntax):
        if isinstance(node, ast.Name) and isinstance(node.ctx, context):
            names.add(node.id)
        elif context is ast.Store and isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.add(node.name)
        elif context is ast.Store and isinstance(node, ast.alias):
            names.add(node.asname or node.name)
    return names


def literals_set(syntax: ast.Module) -> dict[str, Any]:
    """The values of the lines such as `p = 0.3`, and `p, r = 0.3, 0.2`."""
    values = {}
    for node in syntax.body:
        with suppress(*NOT_A_LITERAL):
            match node:
                case ast.Assign([ast.Name(name)], value):
                    values[name] = ast.literal_eval(value)
                case ast.Assign([ast.Tuple(targets)], value):
                    names = map(ast.unparse, targets)
                    values |= dict(zip(names, ast.literal_eval(value), strict=True))
    return values


def parameter_cells(notebook: list[Cell]) -> list[int]:
    """The places of the set's defaults and of the student's own values, even if tags were lost."""
    tagged = [
        n
        for tag in ("parameters", "injected-parameters")
        for n in [n for n, cell in enumerate(notebook) if has_tag(cell, tag)][:1]
    ]
    headed = [n for n, cell in enumerate(notebook) if re.match(r"# Parameters\s*\n", text_of(cell))]
    if len(tagged) == 2 or not headed:
        return tagged
    own = headed[0] + 1 if headed[0] + 1 in headed else headed[0]
    return [own - 1, own] if own else [own]


def parameters_in(notebook: list[Cell]) -> dict[str, Any]:
    found = (literals_set(syntax_of(notebook[n])) for n in parameter_cells(notebook))
    return {name: value for values in found for name, value in values.items()}


def calls_of(name: str, syntax: ast.AST) -> Iterator[ast.Call]:
    """The calls of any method or module's function with this name."""
    for node in ast.walk(syntax):
        if isinstance(node, ast.Call) and getattr(node.func, "attr", None) == name:
            yield node


def questions_in(syntax: ast.AST) -> list[str]:
    """The questions that the code records an answer to."""
    return [word.arg for call in calls_of("record", syntax) for word in call.keywords if word.arg]


def keywords_in(text: str) -> list[str]:
    """The names that stand before `=` and a value, even where the text is not valid Python."""
    return re.findall(r"\b(\w+)\s*=(?!\s*\.\.\.|=)", text)


def error_in(cell: Cell) -> str:
    errors = (own for own in cell.get("outputs") or [] if own.get("output_type") == "error")
    return "\n".join(f"{error.get('ename')}: {error.get('evalue')}" for error in errors)


def output_of(cell: Cell) -> str:
    """The cell's saved output as text, less the lines that record answers."""
    values = (own.get("data", {}).get("text/plain", "") for own in cell.get("outputs") or [])
    parts = [_RECORDED.sub("", printed_by(cell)), *map("".join, values), error_in(cell)]
    return "\n".join(part.strip() for part in parts if part.strip())


def printed_by(cell: Cell) -> str:
    streams = (output for output in cell.get("outputs") or [] if output.get("name") == "stdout")
    return "".join("".join(output.get("text", "")) for output in streams)


def answers_in(cell: Cell) -> dict[str, Any]:
    """The answers in the cell's saved output."""
    answers: dict[str, Any] = {}
    for output in cell.get("outputs") or []:
        shown = output.get("data", {}).get("application/json")
        if isinstance(shown, dict):  # as the first release's problem set showed them
            answers |= shown
    for name, value in _RECORDED.findall(printed_by(cell)):
        with suppress(ValueError, RecursionError):
            answers[name] = json.loads(value)
    return answers


def lowest_answers(notebook: list[Cell]) -> dict[str, Any]:
    """Each question's answer, from the lowest cell that shows one."""
    return {name: value for cell in notebook for name, value in answers_in(cell).items()}
