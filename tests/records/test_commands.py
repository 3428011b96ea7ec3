"""A file of flags, and the order in which the commands say things."""

import json

import pandas as pd
import pytest

from adi_tools import records as tools
from adi_tools.__main__ import main
from adi_tools.records import _commands
from adi_tools.records._report import Serious

FILE = str(tools.SIMULATED)
KEPT = """\
# Every Monday
supply-lead-time: 3
service_level: 90%
end: 2024-06-30
--position: -5
warm up: 20
won: [won]
out: orders.csv
"""


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "weekly.yml").write_text(KEPT)

    def run(command, *flags):
        assert main([command, FILE, "--json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_one_file_serves_all_three_commands(run, tmp_path):
    reading = ["--end", "2024-06-30", "--won", "won"]
    terms = [*reading, "--supply-lead-time", "3", "--service-level", "0.9"]
    assert run("fit", "--flags", "weekly.yml") == run("fit", *reading)
    assert run("backtest", "--flags", "weekly.yml") == run("backtest", *terms, "--warm-up", "20")
    assert not (tmp_path / "orders.csv").exists()
    assert run("order", "--flags", "weekly.yml") == run("order", *terms, "--position", "-5")
    assert (tmp_path / "orders.csv").exists()


def test_typed_flags_prevail(run):
    costs = ["--holding-cost", "1", "--backorder-cost", "3"]
    advice = run("order", "--position", "7", "--flags", "weekly.yml", *costs)
    assert (advice["position"], advice["fractile"], advice["end"]) == (7, 0.75, "2024-06-30")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("servise_level: 0.9", "unknown flag 'servise_level'; the nearest is 'service_level'"),
        ("service_level: 1.65", "service_level must be a chance"),
        ("service_level: 0.9\nholding_cost: 2", "not both"),
        ("warm_up: 20\nwarm-up: 30", "warm_up is given twice"),
        ("position: lots", "position must be a number"),
        ("opened: #", "opened must be one value"),
        ("product: Item #", "put the value in quotes"),
        ("won: {a: b}", "won must be a label"),
        ("period: year", "period must be 'day' or 'week' or 'month'"),
        ("end: 30/06/2024", "end must be a date"),
        ("json: true", "only on the command line"),
        ("--period week", "lines of the form `name: value`"),
    ],
)
def test_a_mistake_in_the_file_is_named(text, message, tmp_path, capsys):
    (tmp_path / "weekly.yml").write_text(text)
    assert main(["fit", FILE, "--flags", str(tmp_path / "weekly.yml")]) == 1
    error = capsys.readouterr().err
    assert "weekly.yml" in error and message in error


def test_the_advice_comes_first_and_then_the_worst_warning(tmp_path, capsys, monkeypatch):
    table = pd.read_csv(FILE).assign(qty=2)
    table.loc[500, "opened"] = None
    table.to_csv(tmp_path / "deals.csv", index=False)
    decide = _commands.decide

    def with_doubts(*arguments):
        decision = decide(*arguments)
        return decision._replace(notes=(*decision.notes, Serious("Far off.")))

    monkeypatch.setattr(_commands, "decide", with_doubts)
    flags = ["--supply-lead-time", "3", "--service-level", "0.9", "--quantity", "qty"]
    assert main(["order", str(tmp_path / "deals.csv"), *flags]) == 0
    advice, warnings, routine = capsys.readouterr().out.split("\n\n")
    assert advice.startswith("Order up to") and routine.startswith("Read 1,918 records")
    assert warnings.index("! Far off.") < warnings.index("- Left out 1 row")
    assert "quantities" not in warnings and "Left out" not in routine
