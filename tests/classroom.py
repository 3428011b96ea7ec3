"""A class of three, who hand in notebooks as a student's Jupyter would save them."""

import json
import re

import pandas as pd
from bs4 import BeautifulSoup

from adi_tools.__main__ import main
from adi_tools._course import cells

OWN_WORDS = "I argue by induction on the weeks that are left."


def code(source, count=None, **output):
    outputs = [output] if output else []
    return {"cell_type": "code", "source": source, "execution_count": count, "outputs": outputs}


def failing(source, count=98):
    return code(source, count, output_type="error", ename="SyntaxError", evalue="invalid")


def markdown(text):
    return {"cell_type": "markdown", "source": text}


def recording(count=99, computed=False, **answers):
    """A cell that has run. Its answers are typed, or else come from a function."""
    lines = [
        f"answers.record({n}={'work(k)' if computed else repr(v)})" for n, v in answers.items()
    ]
    text = "".join(f"Recorded {name} = {json.dumps(v)}\n" for name, v in answers.items())
    return code("\n".join(lines), count, output_type="stream", name="stdout", text=text)


def cell_with(notebook, words):
    return next(cell for cell in notebook if words in cell["source"])


def cell_for(notebook, name):
    return cell_with(notebook, f"record({name}=")


def answered(folder, file):
    """The handout's cells, with every computed answer right and the others in their own words."""
    solved = json.loads((folder / "solutions" / file).read_bytes())["cells"]
    right = {name: value for cell in solved for name, value in cells.answers_in(cell).items()}
    notebook = json.loads((folder / "handouts" / file).read_bytes())["cells"]
    for count, cell in enumerate(notebook, 1):
        cell["source"] = cells.text_of(cell)
        if cell["cell_type"] == "code":
            cell["execution_count"] = count
            if names := re.findall(r"record\((\w+)=", cell["source"]):
                own = {n: OWN_WORDS if " " in str(right[n]) else right[n] for n in names}
                cell |= recording(count, **own)
    return notebook


class Class:
    """Their files are named a, b and c. The written answers are worth 0 until they are marked."""

    def __init__(self, assigned, folder, capsys):
        self.key, self.capsys = assigned / "key.csv", capsys
        self.inbox, self.out = folder / "inbox", folder / "marked"
        self.inbox.mkdir()
        for name, file in zip("abc", sorted(assigned.glob("solutions/*")), strict=False):
            self.hand_in(name, answered(assigned, file.name))

    def cells(self, name):
        return json.loads((self.inbox / name).read_bytes())["cells"]

    def hand_in(self, name, notebook):
        (self.inbox / name).parent.mkdir(exist_ok=True)
        (self.inbox / name).write_text(json.dumps({"cells": notebook}))

    def edit(self, name, change):
        change(notebook := self.cells(name))
        self.hand_in(name, notebook)

    def replace(self, name, old, new):
        text = (self.inbox / name).read_text(encoding="utf-8")
        assert old in text
        (self.inbox / name).write_text(text.replace(old, new), encoding="utf-8")

    def type_in(self, sheet, question, student=0, **typed):
        table = pd.read_csv(self.out / sheet, dtype=str)
        row = table.index[table.question == question][student]
        for column, value in typed.items():
            table.loc[row, column] = str(value)
        table.to_csv(self.out / sheet, index=False)

    def page(self, name):
        text = BeautifulSoup((self.out / name).read_bytes(), "html.parser").get_text(" ")
        return " ".join(text.split())

    def run(self, *options, source=None):
        arguments = [source or self.inbox, "--key", self.key, "--out", self.out, *options]
        exit_code = main(["mark", *map(str, arguments)])
        self.said = "".join(self.capsys.readouterr())
        return exit_code

    def mark(self, *options, source=None):
        """marks.csv, with a list of each student's flags."""
        assert self.run(*options, source=source) == 0, self.said
        marks = pd.read_csv(self.out / "marks.csv", dtype={"id": str})
        flags = marks.status.str.replace(r"(; )?written answers to mark|^ok$", "", regex=True)
        return marks.assign(flagged=flags)
