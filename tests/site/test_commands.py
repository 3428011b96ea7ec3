import base64
import io
import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest

import adi
from adi_tools import _sources
from adi_tools.__main__ import main
from adi_tools._execution.execute import Job, execute
from adi_tools._output.delivery import files_in
from support import ROOT, make, needs, run_adi, small_book, text_of


@pytest.fixture(scope="module")
def far_site(tmp_path_factory):
    """The students' edition, far from the paper, built from a wheel in an empty folder."""
    package, empty = tmp_path_factory.mktemp("package"), tmp_path_factory.mktemp("empty")
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*install, "--target", package, ROOT], check=True)
    assert (package / "adi_tools/_bundled_book/_toc.yml").exists()
    options = ["--params", ROOT / "examples/far-from-the-paper.yml", "--no-solutions"]
    run_adi("build", *options, cwd=empty, env={**os.environ, "PYTHONPATH": str(package)})
    return empty / "_build/html"


def test_a_rerun_says_so_and_drops_the_printed_table(far_site):
    general = text_of(far_site / "notebooks/general.html")
    assert "holding_cost = 6 (not 2)" in general
    assert "printed costs" not in general and "78.70" not in general
    assert "rerun" not in text_of(far_site / "notebooks/replication.html")
    costs = pd.read_csv(far_site / "csv/general/table_2.csv", index_col="p")
    changes = {"supply_lead_time": 4, "demand_lead_time": 1, "periods": 1, "discount": 0.9}
    changes |= {"holding_cost": 6, "backorder_cost": 4, "unit_cost": 0.5}
    problem = make(0.5, 0.3, {0: 0.7, 2: 0.1, 15: 0.2}, **changes)
    assert costs.loc[0.5, "r = 0.3"] == pytest.approx(adi.solve(problem).cost())


def test_the_students_edition_holds_no_solution(site, far_site):
    def files_with(folder, phrase):
        return {
            name for name in files_in(folder) if phrase.encode() in (folder / name).read_bytes()
        }

    for phrase in ("Solution.*", "<em>Solution.", "convict", "variance_removed"):
        assert files_with(site, phrase) and not files_with(far_site, phrase)
    assert "searchindex.js" in files_with(site, "convict")
    assert "1. Derive." in text_of(far_site / "notebooks/model.html")


def test_the_pdf_has_every_chapter(site):
    needs("xelatex")
    text = subprocess.check_output([needs("pdftotext"), site.parent / "book.pdf", "-"], text=True)
    for name in _sources.chapters():
        assert _sources.title(name).replace("'", "’") in " ".join(text.split())
    assert "78.70" in text


def test_an_interrupted_build_ends_its_kernels_and_leaves_the_last_site(checkout):
    endless = "import os, time; print(os.getpid(), file=open('pid', 'w')); time.sleep(600)"
    small_book(checkout, {"notebooks/endless": [endless]})
    out = shutil.copytree(ROOT / "tests/released/run", checkout / "_build/html")
    before = {name: (out / name).read_bytes() for name in files_in(out)}
    command = [sys.executable, "-m", "adi_tools", "build"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as build:
        while build.poll() is None and not (checkout / "pid").exists():
            time.sleep(0.1)
        time.sleep(0.1)
        build.send_signal(signal.SIGTERM)
        error = build.communicate()[1]
    assert (build.returncode, error.count(b"\n")) == (130, 1), error
    assert before == {name: (out / name).read_bytes() for name in files_in(out)}
    with pytest.raises(ProcessLookupError):
        os.kill(int((checkout / "pid").read_text()), 0)


def test_a_failing_notebook_fails_the_build(checkout, capsys):
    small_book(checkout, {"notebooks/model": ["1 / 0"]})
    assert main(["build"]) == 1
    assert "model failed with ZeroDivisionError" in capsys.readouterr().err
    assert not (checkout / "_build").exists()


def test_every_notebook_of_the_book_runs_wherever_it_lies(checkout, monkeypatch):
    answer = [("n = 6", "parameters"), "print('answer', n * 7)"]
    names = ["notebooks/extra_1", "notebooks/deep/lab", "labs/lab", "book/aside", "top"]
    entries = [{"glob": "notebooks/extra_*"}, {"glob": "notebooks/deep/**"}, {"glob": "labs/*"}]
    entries += [{"file": "book/aside.ipynb"}, {"file": "top"}]
    small_book(checkout, dict.fromkeys(names, answer), entries)
    header = "---\nfile_format: mystnb\nkernelspec: {name: python3}\n---\n# Text\n"
    (checkout / "labs/text.md").write_text(header + "```{code-cell}\nprint('answer', 7 * 7)\n```")
    (checkout / "mine.yml").write_text("n: 7")
    # A user's copy of an earlier release's configuration works too.
    released = (ROOT / "tests/released/version_2/_config.yml").read_text("utf-8")
    (checkout / "_config.yml").write_text(released.replace("book/*.ipynb, ", ""), "utf-8")
    monkeypatch.delenv("ADI_STRICT", raising=False)
    assert main(["build", "--params", "mine.yml"]) == 0
    for name in [*names, "labs/text"]:
        assert "answer 49" in text_of(checkout / f"_build/html/{name}.html"), name


def test_the_renderer_s_warnings_stop_only_a_strict_build(checkout, monkeypatch, capsys):
    small_book(checkout, {}, [{"file": "book/astray"}])
    (checkout / "book/astray.md").write_text("# Astray\n\n[A link](nowhere.md)")
    monkeypatch.delenv("ADI_STRICT", raising=False)
    assert main(["build"]) == 0
    assert "the renderer gave a warning" in capsys.readouterr().err
    monkeypatch.setenv("ADI_STRICT", "1")
    assert main(["build"]) == 1
    assert "the renderer gave a warning" in capsys.readouterr().err


def test_personal_settings_do_not_change_a_page(site, tmp_path):
    settings = "text.usetex: True\nfont.family: serif\naxes.facecolor: black\nbackend: TkAgg\n"
    (tmp_path / "matplotlibrc").write_text(settings)
    (tmp_path / "startup.py").write_text("import pandas; pandas.DataFrame = None")
    personal = {"MPLBACKEND": "TkAgg", "PYTHONSTARTUP": str(tmp_path / "startup.py")}
    run_adi("run", "segments", "--out", "out", cwd=tmp_path, env=os.environ | personal)
    ours, the_books = tmp_path / "out/segments.ipynb", site / "_sources/notebooks/segments.ipynb"
    assert ours.read_bytes() == the_books.read_bytes()


def test_a_rerun_leaves_its_files_and_keeps_what_was_edited_in_a_released_folder(tmp_path):
    out = shutil.copytree(ROOT / "tests/released/run", tmp_path / "out")
    os.utime(out / ".adi-files")  # adi wrote it last, which git does not record
    (out / "notes.txt").write_text("mine")
    with (out / "csv/segments/costs.csv").open("a") as file:
        file.write("my line")
    changes = ["-p", "backorder_cost", 12, "-p", "arrivals", "{mean: 4, sd: 2}"]
    said = run_adi("run", "segments", *changes, "--out", out)
    assert {"segments.ipynb", "csv/segments/mixes.csv", "notes.txt"} <= files_in(out)
    assert [file.name for file in out.rglob("*your-edits*")] == ["costs.your-edits.csv"]
    assert "costs.your-edits.csv" in said
    text = text_of(out / "segments.html")
    assert "This is a rerun" in text and "backorder_cost = 12" in text
    assert 'class="citation"' in (out / "segments.html").read_text(encoding="utf-8")


def test_assign(tmp_path):
    roster = 'id,name\n007,=1+1\nb/2,"Zoë <b>$x$</b> ""Q"""\n'
    (tmp_path / "roster.csv").write_text(roster, encoding="utf-8")
    assert (
        main(
            ["assign", str(tmp_path / "roster.csv"), "--seed", "5", "--out", str(tmp_path / "set")]
        )
        == 0
    )
    key = pd.read_csv(tmp_path / "set/key.csv", dtype={"id": str})
    assert list(key.name) == ["'=1+1", 'Zoë <b>$x$</b> "Q"']
    for row in key.itertuples():
        names = (
            "p",
            "r",
            "arrivals",
            "supply_lead_time",
            "periods",
            "holding_cost",
            "backorder_cost",
        )
        problem = make(**{name: getattr(row, name) for name in names})
        assert row.q4_cost == pytest.approx(adi.solve(problem).cost())
        handout = (tmp_path / "set/handouts" / row.file).read_text(encoding="utf-8")
        assert f"backorder_cost = {row.backorder_cost}\\n" in handout
        assert not any(word in handout for word in ("solution", "output_type", "<b>"))
        solved = (tmp_path / "set/solutions" / row.file).read_text(encoding="utf-8")
        assert f"{row.q4_cost:.4f}" in solved


@pytest.mark.parametrize(
    "changes",
    [
        {"periods": None, "discount": 1, "fixed_cost": 20, "regular_demand": 2},
        {"arrivals": [3, 9, 9, 2, 0, 0, 0, 0, 0], "fixed_cost": 20},
    ],
)
def test_the_paper_s_chapter_takes_every_extension(changes):
    grid = {"p_values": [0.3, 0.5], "r_values": [0, 0.2]}
    job = Job("general", _sources.read(_sources.path("general")), changes | grid)
    shown = str([cell.get("outputs") for cell in execute([job])[job].notebook["cells"]])
    link = re.search(r'"table_2.csv" href="data:text/csv;base64,([^"]*)', shown)
    costs = pd.read_csv(io.BytesIO(base64.b64decode(link[1])), index_col="p")
    expected = adi.value_of_information(make(supply_lead_time=5, **changes)).with_adi
    assert costs.loc[0.3, "r = 0.2"] == pytest.approx(expected)
    assert "options from the book" in shown


def test_the_records_chapter_takes_a_file_and_its_text_stays_text(tmp_path):
    label = "<b>$x$</b> {include}`a` [b](c)"
    export = pd.read_csv(ROOT / "tests/records/exports/plain.csv")
    export = export.replace({"open": label, "won": "yes"})
    export.loc[0, "opened"] = None
    export.to_csv(tmp_path / "2025-10-10", index=False)
    options = ["-p", "records_file", "2025-10-10", "-p", "reading", "{won: yes}"]
    run_adi("run", "records", *options, "-p", "end", "2025-06-15", "--out", "out", cwd=tmp_path)
    text = text_of(tmp_path / "out/records.html")
    assert label in text and "Left out 1 row" in text
    assert text.count("history is simulated") == 1  # in the folded code, and not in the prose
    assert "for the week after 2025-06-15" in text and "fail the tests of age" in text
