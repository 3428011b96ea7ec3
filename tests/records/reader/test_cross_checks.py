"""A misreading cannot stay hidden: the rest of the file corrects it, or the command stops."""

import json
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from adi_tools import records as tools
from adi_tools.__main__ import main
from adi_tools.records._decision import decide, prepare
from adi_tools.records._page import figures
from adi_tools.records._terms import Arguments

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FAULTS = Path(__file__).parents[1] / "faults"
TERMS = {"supply_lead_time": 4, "holding_cost": 2, "backorder_cost": 10}
FLAGS = ["--supply-lead-time", "4", "--holding-cost", "2", "--backorder-cost", "10"]
TODAY = pd.Timestamp("2025-08-03")


def fault(name, **options):
    return tools.read_records(FAULTS / name, **options)


def said(records, **window):
    advice = tools.recommend(records, **TERMS, **window)
    return " ".join([*records.attrs.get("notes", []), *advice.notes])


def orders(seed=0):
    """The truth: a row for each line, with what would happen to it and what has by today."""
    rng, size = np.random.default_rng(seed), 500
    placed = TODAY - pd.to_timedelta(np.sort(rng.integers(0, 210, size))[::-1], "D")
    wait, is_lost = rng.integers(2, 30, size), rng.random(size) < 0.2
    planned = placed + pd.to_timedelta(wait, "D")
    closed = pd.Series(placed + pd.to_timedelta(np.where(is_lost, wait // 2, wait), "D"))
    outcome = np.where(closed > TODAY, "open", np.where(is_lost, "lost", "won"))
    table = pd.DataFrame({"opened": placed, "planned": planned, "outcome": outcome})
    table = table.assign(closed=closed.where(closed <= TODAY), number=1001 + table.index)
    lines = table.loc[table.index.repeat(rng.integers(1, 4, size))].reset_index(drop=True)
    products = rng.choice(["kettle", "filter", "Lost Coast mug"], len(lines))
    return lines.assign(product=products, quantity=rng.integers(1, 6, len(lines)))


TRUTH = orders()
WON_ON, LOST_ON = (TRUTH.closed.where(TRUTH.outcome == kind) for kind in ("won", "lost"))


def status(won, lost, still_open):
    return TRUTH.outcome.map({"won": won, "lost": lost, "open": still_open})


def shopify(dates_every_line=True):
    is_first, stamp = ~TRUTH.number.duplicated(), "%Y-%m-%d 09:14:22 -0400"
    of_the_order = {
        "Financial Status": status("paid", "refunded", "paid").mask(TRUTH.index == 0, "refunded"),
        "Paid at": TRUTH.opened.dt.strftime(stamp),
        "Fulfillment Status": status("fulfilled", "unfulfilled", "unfulfilled"),
        "Fulfilled at": WON_ON.dt.strftime(stamp),
        "Cancelled at": LOST_ON.dt.strftime(stamp),
    }
    return pd.DataFrame(
        {
            "Name": "#" + TRUTH.number.astype(str),
            **{heading: column.where(is_first) for heading, column in of_the_order.items()},
            "Created at": TRUTH.opened.dt.strftime(stamp).where(is_first | dates_every_line),
            "Lineitem fulfillment status": status("fulfilled", "pending", "pending"),
            "Next Payment Due At": None,
        }
    )


def book(**columns):
    return pd.DataFrame({"Order": TRUTH.number, "Order Date": TRUTH.opened, **columns})


def merged_cells():
    table = book(Shipped=WON_ON, Cancelled=LOST_ON)
    return table.mask(table.Order.duplicated(), axis=0)


@pytest.fixture
def read(tmp_path):
    def read(table, **options):
        table.assign(SKU=TRUTH["product"], Qty=TRUTH.quantity).to_csv(
            tmp_path / "o.csv", index=False
        )
        return tools.read_records(tmp_path / "o.csv", product="SKU", quantity="Qty", **options)

    return read


WOO = {"Order Status": status("wc-completed", "wc-cancelled", "wc-processing")}
LAYOUTS = {
    "Shopify": shopify(),
    "Shopify, with one date an order": shopify(dates_every_line=False),
    "Shopify, sorted by product": shopify().loc[TRUTH.sort_values("product").index],
    "merged cells": merged_cells(),
    "a date for each ending": book(**{"Ship Date": WON_ON, "Cancellation Date": LOST_ON}),
    "a date of no known name": book(Status=status("Won", "Lost", "Open"), B=WON_ON, C=LOST_ON),
    "a status of no known name": book(Dispatched=TRUTH.closed, X=status("Ok", "Cancelled", "Ok")),
    "a flag": book(Dispatched=TRUTH.closed, is_canceled=(TRUTH.outcome == "lost") * 1),
    "on its way": book(
        Status=status("Delivered", "Cancelled", "Pending").mask(
            WON_ON > "2025-07-25", "In transit"
        ),
        **{"Ship Date": WON_ON, "Cancelled on": LOST_ON},
    ),
    "dates of sale, payment and promise": pd.DataFrame(
        {
            **dict.fromkeys(["Sale Date", "Paid On Date", "Order Approved At"], TRUTH.opened),
            "Ship By Date": WON_ON,
            "Shipped On Date": WON_ON,
            "Cxl Date": LOST_ON,
        }
    ),
    "refunded after it was sent": pd.DataFrame(
        {
            "date_created": TRUTH.opened,
            "date_created_gmt": TRUTH.opened - pd.Timedelta(hours=1),
            "date_completed": WON_ON,
            "date_cancelled": LOST_ON,
            "status": WOO["Order Status"].mask(WON_ON.dt.day < 4, "wc-refunded"),
        }
    ),
    "WooCommerce": book(**WOO, **{"Paid Date": TRUTH.opened, "Completed Date": WON_ON}),
    "a flag, and no date for a loss": book(Shipped=WON_ON, Cancelled=TRUTH.outcome == "lost"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_each_layout_is_read_as_the_truth_with_no_options(name, read):
    records, truth = read(LAYOUTS[name]), TRUTH.loc[LAYOUTS[name].index].reset_index(drop=True)
    assert list(records.outcome) == list(truth.outcome) and list(records.opened) == list(
        truth.opened
    )
    is_assumed = "assumed" in " ".join(records.attrs["notes"])
    assert is_assumed == (name in list(LAYOUTS)[-2:])
    known = truth.outcome == "won" if is_assumed else truth.outcome != "open"
    assert list(records.closed[known]) == list(truth.closed[known])


def test_assumed_dates_give_nearly_the_forecast_of_the_true_ones(tmp_path):
    ratios = []
    for seed in range(20):
        truth = orders(seed)[["opened", "closed", "outcome"]]
        undated = truth.assign(closed=truth.closed.where(truth.outcome == "won"))
        undated.to_csv(tmp_path / "o.csv", index=False)
        readings = (tools.read_records(tmp_path / "o.csv"), truth[truth.outcome != "lost"], truth)
        *others, right = (tools.recommend(records, **TERMS).forecast for records in readings)
        ratios.append(np.divide(others, right))
    assumed, dropped = abs(np.mean(ratios, axis=0) - 1)
    assert assumed < min(0.04, dropped)


@pytest.mark.parametrize("other", [{}, {"Signup": TRUTH.opened - pd.Timedelta(days=90)}])
def test_a_shop_s_export_with_one_date_is_demand_on_that_day(other, read):
    records = read(book(**WOO, **other))
    assert list(records.outcome == "won") == list(TRUTH.outcome != "lost")
    assert list(records.closed) == list(TRUTH.opened) and "gives no notice" in said(records)


@pytest.mark.parametrize(
    "columns",
    [
        {"Cancellation Date": LOST_ON},
        {"Status": status("Confirmed", "Cancelled", "Confirmed")},
        {"Status": status("Not_Canceled", "Canceled", "Not_Canceled")},
        {"Status": status("Past guest", "Canceled by guest", "Confirmed")},
        {"Type": status("Standard", "Cancelled by guest", "Standard")},
        {"Status": status("Checked out", "Cancelled", "Confirmed"), "Cancelled on": LOST_ON},
    ],
)
def test_a_booking_list_never_stocks_for_a_cancellation(columns, read):
    dates = {"Booked": TRUTH.opened, "Arrival": TRUTH.planned}
    table = pd.DataFrame({**dates, "Departure": TRUTH.planned + pd.Timedelta(days=2), **columns})
    assert "--due (due= in Python) with 'Arrival'" in said(read(table))
    records = read(table, due="Arrival")
    assert list(records.outcome) == list(TRUTH.outcome)
    assert not (records.closed > records.due).any()
    assert not any(words in said(records) for words in ("overwritten", "--due", "be cut"))


@pytest.mark.parametrize("last", ["2025-08-03", "2025-08-09"])
def test_a_booking_list_that_is_cut_by_its_last_arrival(last, tmp_path):
    stays = status("Checked out", "Cancelled", "Confirmed")
    table = pd.DataFrame({"Booked": TRUTH.opened, "Arrival": TRUTH.planned, "Status": stays})
    table[TRUTH.planned <= last].to_csv(tmp_path / "o.csv", index=False)
    assert f"cut where 'Arrival' passes {last}" in said(tools.read_records(tmp_path / "o.csv"))


@pytest.mark.parametrize("end", [None, TODAY])
def test_one_open_record_or_a_given_end_does_not_hide_that_the_rest_are_missing(end):
    truth = TRUTH[["opened", "closed", "outcome"]]
    cut = pd.concat([truth[truth.outcome != "open"], truth[truth.outcome == "open"].head(1)])
    assert "Nearly every record has closed" in said(cut, end=end)


def test_honest_histories_are_not_taken_for_cut_ones():
    records = TRUTH[["opened", "closed", "outcome"]]
    in_batches = records.assign(closed=records.closed + pd.offsets.MonthEnd(0))
    assert "be cut" not in said(in_batches)
    stragglers = records[records.outcome == "won"].tail(1)
    out_of_season = pd.concat([records[records.opened < "2025-06-01"], stragglers])
    assert "seems to leave out" not in said(out_of_season)


def test_a_deal_s_planned_closing_date_is_not_when_it_was_lost(read):
    table = book(Stage=status("Won", "Lost", "Open"), **{"Close Date": TRUTH.planned})
    assert f"when {(TRUTH.outcome == 'lost').sum()} lost records ended" in said(read(table))


def test_overdue_deals_are_open(read):
    stages = status("Won", "Lost", "Negotiation").mask(TRUTH.opened > "2025-07-30", "Lead")
    table = book(Stage=stages, Closed=TRUTH.closed.fillna(TRUTH.opened).mask(stages == "Lead"))
    assert set(read(table).outcome[stages == "Negotiation"]) == {"open"}


def test_columns_that_only_seem_to_contradict_do_not(read):
    table = book(
        Closed=TRUTH.closed,
        Stage=status("Won", "Lost", "Proposal delivered"),
        Demo=np.where(TRUTH.index % 2, "Completed", "Cancelled"),
        **{"Free cancellation until": TRUTH.planned, "Previous cancellations": TRUTH.index % 2},
    )
    assert list(read(table).outcome) == list(TRUTH.outcome)


def test_lines_that_are_sent_apart_are_not_filled_in(read):
    sent = WON_ON.mask(TRUTH.number.duplicated() & (TRUTH.index % 2 == 0))
    assert read(book(Shipped=sent)).closed.notna().tolist() == sent.notna().tolist()


def test_a_status_in_unknown_words_is_pointed_out(read):
    records = read(book(Shipped=TRUTH.closed, Durum=status("Teslim", "İptal", "Bekliyor")))
    assert "'Durum' looks like a status" in said(records)


DOUBTFUL = {
    "an unknown label": book(Closed=TRUTH.closed, Status=status("Won", "Gone 'away'", "Open")),
    "sent, whatever its status": book(
        Status=status("Complete", "Cancelled", "Pending").mask(WON_ON.dt.day < 20, "Pending"),
        **{"Ship Date": TRUTH.planned, "Cancelled on": LOST_ON},
    ),
    "an unknown label that is open": book(
        Closed=TRUTH.closed.mask(WON_ON.isna() & LOST_ON.isna() & (TRUTH.index % 2), TRUTH.opened),
        Status=status("Won", "Lost", "Open").mask(TRUTH.closed.isna() & (TRUTH.index % 2), "Hm"),
    ),
    "no known label": book(Closed=TRUTH.closed, Status=status("-yes", "Gone", "Open")),
    "two statuses": book(
        Closed=TRUTH.closed,
        Status=status("Completed", "Completed", "Open"),
        **{"Trip status": status("Driven", "Cancelled", "Booked")},
    ),
    "a cancellation date beside a win": book(
        Closed=TRUTH.closed, Status=status("Completed", "Completed", "Open"), Cancelled=LOST_ON
    ),
    "a date that only open rows have": book(Shipped=WON_ON, Abgebrochen=LOST_ON),
    "no outcome, and odd headings": pd.DataFrame({"In": TRUTH.opened, "Out": WON_ON}),
    "two doubts in a row": pd.DataFrame(
        {
            "A": TRUTH.opened,
            "B": TRUTH.closed,
            "C": TRUTH.closed,
            "Stage": status("Won", "Gone", "Open"),
        }
    ),
}


@pytest.mark.parametrize("name", DOUBTFUL)
def test_a_stop_prints_whole_commands_that_work(name, tmp_path, capsys):
    file = tmp_path / "my orders.csv"
    DOUBTFUL[name].to_csv(file, index=False)
    assert main(["order", str(file), *FLAGS, "--json"]) == 1
    lines = [line for line in capsys.readouterr().err.splitlines() if line.startswith("  adi ")]
    forecasts = []
    for line in lines:
        assert main(shlex.split(line)[1:]) == 0
        forecasts.append(json.loads(capsys.readouterr().out)["forecast"])
    truth = TRUTH[["opened", "closed", "outcome"]]
    if "no outcome" in name:
        truth = truth.replace({"lost": "open"})
    assert pytest.approx(tools.recommend(truth, **TERMS).forecast) in forecasts


def test_an_export_of_closed_records_alone_is_advised_from_its_sales():
    truth = TRUTH[["opened", "closed", "outcome"]]
    closed = truth[truth.outcome != "open"]
    whole, cut = (tools.recommend(records, **TERMS) for records in (truth, closed))
    assert cut.forecast == pytest.approx(whole.forecast, rel=0.2) and cut.end == whole.end
    assert "leave out the open ones" in said(closed) and "closed" not in said(truth)
    assert "records" not in cut.method
    decision = decide(*prepare(closed, "week", None, None, Arguments(**TERMS)))
    assert decision.as_read.table["lost"].any()
    wins_alone = decision._replace(as_read=decision.order_lines)
    assert len({figures.draw(own, cut, None)["flows"] for own in (decision, wins_alone)}) == 2


def test_a_missing_month_is_pointed_out():
    assert "No record opened for 4 weeks" in said(TRUTH[TRUTH.opened.dt.month != 5])


def test_a_quantity_that_only_wins_have_is_pointed_out():
    assert "quantity is filled for wins" in said(TRUTH.assign(quantity=WON_ON.notna() * 2))


def test_later_lines_take_their_order_s_dates():
    options = {"opened": "Placed", "closed": "Sent", "quantity": "Qty", "product": "SKU"}
    right = fault("later-lines-blank.right.csv", **options)
    for outcome in (None, "Progress"):
        assert fault("later-lines-blank.csv", outcome=outcome, **options).equals(right)


def test_a_cancelled_booking_changes_next_to_nothing():
    options = {"opened": "Booked", "closed": "Arrival", "quantity": "Seats", "due": "Arrival"}
    with_it, without = (
        tools.recommend(fault(f"cancelled-ahead{kind}.csv", **options), **TERMS).level
        for kind in ("", ".right")
    )
    assert abs(with_it - without) <= 1


def test_a_status_beside_the_named_dates_is_read():
    records = fault("status-unseen.csv", opened="Order_Date", closed="Finish_Date")
    assert records.outcome.value_counts().to_dict() == {"won": 59, "lost": 41, "open": 12}


def test_the_suggested_end_keeps_what_is_booked_ahead():
    records = fault("suggested-end.csv", quantity="Qty", due="Due")
    assert "--end 2025-05-25" in said(records)
    assert tools.recommend(records, end="2025-05-25", **TERMS).level >= 81


def test_a_history_starts_where_its_export_was_cut():
    records = fault("cut-by-closing-date.csv")
    found, given = (tools.recommend(records, start=day, **TERMS) for day in (None, "2025-08-11"))
    assert (found.start, found.level) == (given.start, given.level)


def test_a_date_that_is_known_only_afterwards_is_neither_suggested_nor_used():
    options = {"opened": "Order Date", "closed": "Dispatched"}
    plain = fault("hint-actual-delivery.csv", **options)
    assert "Delivery Date" not in said(plain) and "Damaged" not in said(plain)
    with pytest.warns(UserWarning, match="would see the future"):
        test = tools.backtest(
            fault("hint-actual-delivery.csv", due="Delivery Date", **options), **TERMS
        )
    assert test.scores.equals(tools.backtest(plain, **TERMS).scores)


def test_losses_with_no_date_are_kept():
    assert "when 67 lost records ended" in said(fault("cancelled-has-no-date.csv"))


def test_days_that_became_years_are_refused():
    with pytest.raises(ValueError, match="taken the day for the year"):
        fault("day-became-year.csv", opened="Ordered", closed="Dispatched")


def test_one_late_payment_makes_no_day():
    records = fault("minute-past-midnight.csv", opened="Placed", closed="Paid")
    advice = tools.recommend(records, "day", **TERMS)
    assert str(advice.end) == "2025-01-26" and advice.notes == ()


def test_each_column_may_have_its_own_order():
    records = fault("order-by-column.csv", opened="Ordered", closed="Dispatched")
    assert set((records.closed - records.opened).dropna().dt.days) == {9}


def test_products_that_differ_in_capitals_are_pointed_out():
    assert "'Latch' and 'latch'" in said(fault("product-case.csv", product="Product"))


def test_an_error_in_an_old_workbook_is_no_open_record():
    records = fault("error-cell.xls", opened="Ordered", closed="Dispatched")
    assert list(records.outcome) == ["won"] * 6 + ["open"]
    assert records.attrs["unusable"] == {"no readable outcome": [4]}


def test_a_list_of_arrivals_since_some_day_starts_on_that_day():
    listed = TRUTH[TRUTH.planned >= "2025-03-03"].drop(columns="product")
    found = tools.recommend(listed, **TERMS)
    assert listed.closed.min() < pd.Timestamp("2025-02-24") and str(found.start) == "2025-03-03"


def test_many_rows_with_no_date_are_not_passed_off_as_footers(tmp_path):
    merged_cells().assign(Qty=TRUTH.quantity).to_csv(tmp_path / "o.csv", index=False)
    with pytest.warns(UserWarning, match="later lines, give --quantity"):
        tools.read_records(tmp_path / "o.csv")


def test_wins_with_no_date_are_still_demand(read):
    whole = book(Closed=TRUTH.closed, Status=TRUTH.outcome)
    holed = read(whole.assign(Closed=TRUTH.closed.mask(TRUTH.number % 4 == 0)))
    assert list(holed.outcome) == list(TRUTH.outcome) and "as long as the other wins" in said(holed)
    found, right = (tools.recommend(own, **TERMS).forecast for own in (holed, read(whole)))
    assert found == pytest.approx(right, rel=0.05)
