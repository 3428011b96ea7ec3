"""The page that `adi order --report` writes."""

import json

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import sync_playwright

from adi_tools import records as tools
from adi_tools.__main__ import main
from support import needs

FLAGS = ["--supply-lead-time", "3", "--service-level", "0.9"]
HOSTILE = ["</script><script>document.title='x'</script>", "<img src=a.png>", "{{ 7*7 }} $x$ &lt;"]


def order(file, page, *flags):
    return main(["order", str(file), *FLAGS, "--report", str(page), *flags])


def cells(page, table):
    rows = BeautifulSoup(page.read_bytes(), "html.parser").select(f"{table} tr")
    return [[" ".join(c.get_text(" ").split()) for c in row(["th", "td"])] for row in rows]


def test_it_accounts_for_every_row_and_agrees_with_the_backtest(tmp_path, capsys):
    table, file, page = pd.read_csv(tools.SIMULATED), tmp_path / "a.csv", tmp_path / "a.html"
    table.loc[500, "opened"] = None
    table.to_csv(file, index=False)
    assert order(file, page, "--end", "2024-06-30", "--position", "9", "--json") == 0
    advice = json.loads(capsys.readouterr().out)
    assert f"<h1>Order {advice['order']} units</h1>" in page.read_text("utf-8")

    went, usable = cells(page, "#destinations"), table.drop(500)
    counts = usable.outcome.value_counts()[["won", "lost", "open"]]
    assert [int(row[1]) for row in went] == [*counts, 1] and went[3][3].endswith("line 502")
    pending = usable.query("outcome == 'won' and opened <= '2024-06-30' < closed")
    assert f"{len(pending)} rows: closed after the history ends" in went[0][3]
    *read, left_out = cells(page, "#samples tbody")
    assert len(read) == 6 and left_out[0] == "502" and left_out[2].startswith("Left out")
    for line, text, reading in read:
        row = table.loc[int(line) - 2]
        day = pd.Timestamp(row.opened)
        assert row.opened in text and reading.lower().startswith(row.outcome)
        assert reading.endswith(f"Opened {day.day} {day:%b %Y}")

    test = tools.backtest(usable, end="2024-06-30", supply_lead_time=3, service_level=0.9)
    [ours] = [row for row in cells(page, "#backtest") if row[0].startswith("This advice open")]
    coverage, stock, backorders = test.service.loc["recommend"]
    assert ours[2:] == [f"{coverage:.0%}", f"{stock:.1f}", f"{backorders:.1f}"]


def test_a_short_history_has_a_page_and_no_file_is_lost(tmp_path):
    page = tmp_path / "a.html"
    page.write_text("mine")
    for _ in range(2):  # the second page is the same, so nothing more is kept
        assert order(tools.SIMULATED, page, "--end", "2023-03-12") == 0
    assert "could not be tested: a backtest at this lead time needs" in page.read_text("utf-8")
    assert [file.read_text() for file in tmp_path.glob("a.earlier*")] == ["mine"]
    page.write_text("period: week")
    assert order(tools.SIMULATED, page, "--flags", str(page)) == 1
    assert order(tools.SIMULATED, tmp_path / "a.csv") == 1
    assert page.read_text() == "period: week"


@pytest.mark.slow
def test_the_products_in_a_browser(tmp_path):
    chromium = needs("chromium", "chromium-browser", "google-chrome")
    names = [*HOSTILE, "Écrou", *(f"bolt {n}" for n in range(36))]
    table, file, page = pd.read_csv(tools.SIMULATED), tmp_path / "a.csv", tmp_path / "a.html"
    table["<b>sku"] = [names[n % 40] for n in table.index]
    table["qty"] = 1 + 20 * (table.index % 40)
    table.to_csv(file, index=False)
    assert order(file, page, "--product", "<b>sku", "--quantity", "qty") == 0

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--host-resolver-rules=MAP * ~NOTFOUND"]
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        tab, events = browser.new_page(viewport={"width": 390, "height": 800}), []
        tab.on("request", lambda asked: events.append(asked.url))
        for fault in ("console", "pageerror"):
            tab.on(fault, lambda message: events.append(str(message)))
        tab.goto(page.as_uri())
        shown = tab.locator("#products summary").all_inner_texts
        first = shown()
        tab.click("#next")
        assert len(first) == 25 and sorted(first + shown()) == sorted(names)

        tab.click("th >> text=Level")
        levels = tab.locator("#products td:nth-child(2)").all_inner_texts()
        levels = [int(level.replace(",", "")) for level in levels]
        assert levels == sorted(levels) and levels[0] < 1000 < levels[-1]
        tab.fill("#search", "ecrou")
        assert shown() == ["Écrou"]
        tab.fill("#search", "BOLT")
        tab.click("th >> text=Product")
        assert shown() == names[4:29]

        assert tab.locator("svg").count() == 3 and tab.locator("img, dt b").count() == 0
        assert tab.evaluate("document.documentElement.scrollWidth") == 390
        assert events == [page.as_uri()]
