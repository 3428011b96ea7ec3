"""A cell is read whole or reported, and a doubtful reading is never silent."""

import openpyxl
import pandas as pd
import pytest

from adi_tools import records as tools

DAYS = pd.date_range("2025-01-13", periods=24, freq="4D")
DEALS = pd.DataFrame(
    {"Created": DAYS, "Closed": DAYS + pd.Timedelta(days=9), "Stage": ["Won", "Lost"] * 12}
)


@pytest.fixture
def read(tmp_path):
    def read(table, sep=",", **options):
        table.to_csv(tmp_path / "deals.csv", sep=sep, index=False)
        return tools.read_records(tmp_path / "deals.csv", **options)

    return read


def notes(records):
    return " ".join(records.attrs["notes"])


def with_cell(column, value, row=2):
    table = DEALS.astype(str)
    table.loc[row, column] = value
    return table


@pytest.mark.parametrize(
    "form",
    ["%d%b%Y:%H:%M:%S", "%d%b%y:%H:%M", "%d/%b/%Y:%H:%M:%S +0100", "%d.%m.%Y:%H:%M", "%Y-%m-%d:%H"],
)
def test_a_colon_after_the_date(read, form):
    late = pd.Timedelta(hours=8, minutes=11)
    dates = {name: (DEALS[name] + late).dt.strftime(form) for name in ("Created", "Closed")}
    assert read(DEALS.assign(**dates)).opened.tolist() == list(DAYS)


@pytest.mark.parametrize("cell", ["January 2025", "2025-01", "21 Jan", "2025-01-211", "Q1 2025"])
def test_part_of_a_date_is_reported(read, cell):
    with pytest.warns(UserWarning, match="hold 1 of 12 wins.*errs low"):
        assert list(read(with_cell("Created", cell)).attrs["unusable"].values()) == [[4]]


def test_an_order_book_needs_no_outcome(read):
    book = with_cell("Closed", "").drop(columns="Stage")
    with pytest.warns(UserWarning, match="a row with a date in 'Closed' is won"):
        records = read(book, opened="Created", closed="Closed")
    assert records.outcome.value_counts().to_dict() == {"won": 23, "open": 1}


def test_a_few_bad_cells_do_not_hand_the_choice_to_other_columns(read):
    table = DEALS.astype(str).set_axis(["Quoted", "Decided", "Stage"], axis=1)
    table["Logged"] = (DEALS.Closed + pd.Timedelta(days=2)).astype(str)
    table.loc[:4, "Quoted"] = "unknown"
    with pytest.raises(ValueError, match=r"more than one reading.*'Quoted', 'Decided', 'Logged'"):
        read(table)


def test_a_settled_label_that_is_taken_as_open(read):
    table = DEALS.assign(Stage=["Won", "Lost", "Merged"] * 8)
    with pytest.warns(UserWarning, match="'Merged' as open.*--lost"):
        read(table)
    assert "past closing dates" not in notes(read(table, still_open="Merged"))


def test_a_refusal_shows_every_candidate(read):
    with pytest.raises(ValueError, match="'step 23'"):
        read(DEALS.assign(Stage=[f"step {n}" for n in range(24)]))
    wide = pd.DataFrame({f"field {n}": ["x"] * 24 for n in range(30)})
    with pytest.raises(ValueError, match="'Fate'"):
        read(wide.assign(In=DEALS.Created, Out=DEALS.Closed, Fate="homed"))


def test_a_very_long_cell(read):
    assert len(read(DEALS.assign(Notes=["x" * 200_000] + [""] * 23))) == 24


def test_a_spreadsheet_error_is_no_outcome(read, tmp_path):
    table, workbook = with_cell("Stage", "#REF!"), openpyxl.Workbook()
    for row in [list(table), *table.to_numpy().tolist()]:
        workbook.active.append(row)
    workbook.save(tmp_path / "deals.xlsx")
    for reading in (
        lambda: read(table),
        lambda: tools.read_records(tmp_path / "deals.xlsx"),
    ):
        with pytest.warns(UserWarning, match="error.*line 4"):
            assert "open" not in set(reading().outcome)


@pytest.mark.parametrize(
    ("cells", "sep", "values"),
    [
        (["1,200", "2.5"], ",", [1200, 2.5]),
        (["1.200", "2,5"], ";", [1200, 2.5]),
        (["1 200", "1'000"], ",", [1200, 1000]),
        (["1,20,000", "3"], ",", [120_000, 3]),
    ],
)
def test_quantities_as_people_write_them(read, cells, sep, values):
    assert read(DEALS.assign(Qty=cells * 12), sep, quantity="Qty").quantity.tolist() == values * 12


def test_a_doubtful_or_unreadable_quantity_is_reported(read):
    table = DEALS.assign(Qty=["1,200", "7"] * 12)
    with pytest.warns(UserWarning, match="took '1,200' as 1200.*--decimal"):
        read(table, quantity="Qty")
    assert read(table, quantity="Qty", decimal=",").quantity[0] == 1.2
    with pytest.warns(UserWarning, match="Left out"):
        records = read(DEALS.assign(Qty=["", "-2", "two"] + ["1"] * 21), quantity="Qty")
    assert records.attrs["unusable"] == {"no readable quantity": [2, 4], "a negative quantity": [3]}
