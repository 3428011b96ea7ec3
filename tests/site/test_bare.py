"""A student's own Jupyter: a new environment with the four libraries and a kernel, and no adi."""

import importlib.metadata
import json
import re
import shutil
import subprocess
import sys
import zipfile
from functools import partial
from pathlib import Path

import nbformat
import pytest
from bs4 import BeautifulSoup
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from packaging.requirements import Requirement

import adi
from adi_tools import _sources
from adi_tools.__main__ import main
from adi_tools._download import wheel
from support import ROOT, notebook

RELEASED = ROOT / "tests/released/version_2"


def files_of(names):
    """The top-level files and folders of these libraries, and of all that they require."""
    for name in names:
        library = importlib.metadata.distribution(name)
        for needed in map(Requirement, library.requires or []):
            if needed.name not in names and (
                not needed.marker or needed.marker.evaluate({"extra": ""})
            ):
                names.append(needed.name)
    libraries = map(importlib.metadata.distribution, names)
    found = {Path(own.locate_file(file.parts[0])) for own in libraries for file in own.files}
    return {path for path in found if path.name not in ("..", "__pycache__")}


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """Runs a notebook there, in its own folder, and gives all that it showed."""
    home = tmp_path_factory.mktemp("bare")
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", home / "venv"], check=True)
    python = shutil.which("python", path=f"{home}/venv/bin") or home / "venv/Scripts/python.exe"
    [packages] = (home / "venv").rglob("site-packages")
    libraries = ["numpy", "scipy", "pandas", "matplotlib", "ipykernel"]
    for path in files_of(libraries):  # links are far quicker than installing them again
        (packages / path.name).symlink_to(path)
    command = [str(python), "-E", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    (home / "bare").mkdir()
    (home / "bare/kernel.json").write_text(json.dumps({"argv": command, "display_name": "bare"}))

    def run(file):
        kernel = KernelManager(
            kernel_name="bare", kernel_spec_manager=KernelSpecManager(kernel_dirs=[str(home)])
        )
        ran = nbformat.read(file, 4)
        try:
            NotebookClient(ran, km=kernel).execute(cwd=str(file.parent))
        finally:
            kernel.shutdown_kernel(now=True)
        nbformat.write(ran, file)
        return json.dumps([cell.get("outputs") for cell in ran.cells], ensure_ascii=False)

    return run


@pytest.fixture
def download(site, tmp_path):
    return lambda name: tmp_path / shutil.copy(site / f"_sources/notebooks/{name}.ipynb", tmp_path)


@pytest.mark.parametrize("name", ["warm_up", "case_study"])
def test_a_handout_is_worked_there_and_marked_here(bare, name, tmp_path, monkeypatch):
    (tmp_path / "roster.csv").write_text("id\n1\n")
    monkeypatch.chdir(tmp_path)
    assert main(["assign", "roster.csv", "--set", name, "--out", "set"]) == 0
    folder = tmp_path / "set/handouts"
    assert "Missing: q1" in bare(folder / "1.ipynb")
    shutil.copy(tmp_path / "set/solutions/1.ipynb", folder)
    bare(folder / "1.ipynb")
    assert main(["mark", str(folder), "--key", "set/key.csv", "--out", "marked"]) == 0
    *_, total, out_of, status = (
        (tmp_path / "marked/marks.csv").read_text("utf-8").strip().split(",")
    )
    assert (total, status) == (out_of, "another's notebook")  # it is the worked solution


@pytest.mark.parametrize(
    ("name", "words"),
    [("general", "49 agree"), ("records", "and dispersion"), ("explore", "adi-explorer")],
)
def test_a_chapter_runs_with_the_wheel_beside_it(bare, download, site, name, words):
    file = download(name)
    shutil.copy(site / wheel.NAME, file.parent)
    assert words in bare(file)


def test_a_chapter_fetches_the_wheel_and_sets_another_adi_aside(bare, download, address):
    file = download("segments")
    _sources.write(wheel.with_set_up(_sources.read(file), site=address), file)
    (file.parent / "adi").mkdir()
    (file.parent / "adi/__init__.py").write_text("class Pluto: pass")
    shown = bare(file)
    assert "Counting the records saves 1.34" in shown


def asking_its_version(folder, site=""):
    asks = wheel.with_set_up(notebook("import adi; print('has', adi.__version__)"), site)
    _sources.write(asks, folder / "asks.ipynb")
    return folder / "asks.ipynb"


def test_with_only_an_old_wheel_it_says_what_to_do(bare, tmp_path):
    shutil.copy(next(RELEASED.glob("planning/handouts/*.whl")), tmp_path)
    with pytest.raises(CellExecutionError, match=r"RuntimeError\S*: Get imperfect_adi-"):
        bare(asking_its_version(tmp_path))


def test_the_newest_wheel_is_used(bare, tmp_path):
    copies = {"9.9.0": "", "9.10.0 first": "", "9.10.0 second": " (2)", "9.10.0 last": " (10)"}
    for version, copy in copies.items():
        name = f"imperfect_adi-{version.split()[0]}-py3-none-any{copy}.whl"
        with zipfile.ZipFile(tmp_path / name, "w") as packed:
            packed.writestr("adi/__init__.py", f"__version__ = {version!r}")
    assert "has 9.10.0 last" in bare(asking_its_version(tmp_path))


def test_a_chapter_runs_after_the_site_has_moved_to_a_later_version(
    bare, address, tmp_path, monkeypatch
):
    today = adi.__version__
    monkeypatch.setattr(adi, "__version__", "0.9.0")
    assert f"has {today}" in bare(asking_its_version(tmp_path, address))


def test_a_released_chapter_fetches_today_s_package_and_shows_what_it_did(bare, address, tmp_path):
    text = (RELEASED / "segments_over_time.ipynb").read_text(encoding="utf-8")
    file = tmp_path / "chapter.ipynb"
    file.write_text(text.replace("https://example.org/book", address), encoding="utf-8")

    def prose():
        outputs = (o for cell in nbformat.read(file, 4).cells for o in cell.get("outputs", []))
        return [output.get("data", {}).get("text/markdown") for output in outputs]

    released = prose()
    bare(file)
    assert prose() == released and any(released)


@pytest.mark.parametrize("name", ["warm_up", "planning", "case_study"])
def test_a_released_handout_runs_with_today_s_wheel(bare, name, tmp_path):
    wheel.write(tmp_path)
    file = Path(shutil.copy(RELEASED / name / "handouts/007-Student-A.ipynb", tmp_path))
    assert "Missing: q1" in bare(file)


def test_the_wheel_installs_and_holds_no_solution(site, tmp_path):
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-index"]
    subprocess.run([*install, "--target", tmp_path, site / wheel.NAME], check=True)
    with zipfile.ZipFile(site / wheel.NAME) as packed:
        texts = [packed.read(name).decode() for name in packed.namelist()]
    for name in _sources.names():
        cells = _sources.read(_sources.path(name))["cells"]
        for cell in cells:
            if _sources.has_tag(cell, "solution") or _sources.has_tag(cell, "declaration"):
                opening = json.dumps(cell["source"][:3])[1:-1]
                assert not any(opening in text for text in texts), (name, opening)
    assert any("def learning_levels" in text for text in texts)


@pytest.mark.parametrize("name", _sources.names())
def test_each_notebook_opens_with_today_s_set_up_cell(name):
    stored = _sources.read(_sources.path(name))
    without_version = partial(re.sub, r'version=\\"[\d.]+', "")  # a build puts in its own
    assert without_version(json.dumps(stored)) == without_version(
        json.dumps(wheel.with_set_up(stored))
    )


def launch_links(page):
    links = BeautifulSoup(page.read_bytes(), "html.parser").select("a[href]")
    return sorted(a["href"] for a in links if "colab" in a["href"] or "binder" in a["href"])


def test_buttons_and_downloads_point_at_the_repository(site, checkout, monkeypatch):
    assert launch_links(site / "notebooks/segments.html") == []
    toc = "format: jb-book\nroot: book/game\nparts:\n- chapters:\n  - file: notebooks/segments\n"
    (checkout / "_toc.yml").write_text(toc)
    monkeypatch.delenv("ADI_STRICT", raising=False)  # most links lead nowhere in so short a book
    assert main(["build", "--repository", "github.com/x"]) == 1
    assert main(["build", "--repository", "https://github.com/Some-One/book.git"]) == 0
    colab, binder = launch_links(checkout / "_build/html/notebooks/segments.html")
    assert colab.endswith("/github/Some-One/book/blob/main/notebooks/segments.ipynb")
    assert "/gh/Some-One/book/main" in binder and binder.endswith("notebooks/segments.ipynb")
    download = (checkout / "_build/html/_sources/notebooks/segments.ipynb").read_text("utf-8")
    assert "https://some-one.github.io/book/imperfect_adi-latest.zip" in download
