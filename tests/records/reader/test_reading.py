"""The files in exports/ are one made-up history, laid out as six systems would export it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import adi
from adi_tools import records as tools
from adi_tools._files.sheets import Sheets
from adi_tools.records._reader.labels import meaning as meaning_of

EXPORTS = Path(__file__).parents[1] / "exports"
FILES = sorted(EXPORTS.iterdir())
PLAIN = pd.read_csv(EXPORTS / "plain.csv", parse_dates=["opened", "closed"])
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def read(tmp_path):
    def read(contents, **options):
        text = contents if isinstance(contents, str) else contents.to_csv(index=False)
        (tmp_path / "deals.csv").write_text(text, encoding="utf-8")
        return tools.read_records(tmp_path / "deals.csv", **options)

    return read


def assert_is_the_history(records):
    in_its_units = records[list(PLAIN)].astype(PLAIN.dtypes[["opened", "closed"]].to_dict())
    pd.testing.assert_frame_equal(in_its_units, PLAIN, check_dtype=False)


def spelled(spelling):
    form = spelling if callable(spelling) else lambda day: day.strftime(spelling)
    dates = {name: PLAIN[name].map(form, na_action="ignore") for name in ("opened", "closed")}
    return PLAIN.assign(**dates)


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_every_export_is_the_same_history_however_it_is_saved(file, tmp_path):
    assert_is_the_history(tools.read_records(file))
    rows = pd.DataFrame(dict(enumerate(cells)) for _, cells in Sheets(file).rows("")).fillna("")
    rows.to_excel(tmp_path / "text.xlsx", header=False, index=False, startrow=2, startcol=1)
    assert_is_the_history(tools.read_records(tmp_path / "text.xlsx"))
    for case, separator, encoding in [
        (str.upper, ";", "cp1252"),
        (str.lower, "\t", "utf-16"),
        (str.swapcase, "|", "mac_roman"),
    ]:
        saved = tmp_path / "saved.txt"
        rows.map(case).to_csv(saved, sep=separator, encoding=encoding, header=False, index=False)
        assert_is_the_history(tools.read_records(saved))


GERMAN = ["Januar", "Februar", "März", "April", "Mai", "Juni", "Juli"]


@pytest.mark.parametrize(
    "spelling",
    [
        *["%d/%m/%y", "%m/%d/%y", "%y-%m-%d", "%d-%m-%Y %H:%M", "%m/%d/%Y 3:05:09 PM", "%Y%m%d"],
        *["%Y/%m/%d", "%Y-%m-%dT23:30:00-05:00", "%Y-%m-%dT00:10:00.000Z", "%Y年%m月%d日"],
        *["%d-%b-%y", "%b %d, %Y", "%A, %B %d, %Y at 9:15 am", "%a %b %d 08:11:00 +0000 %Y"],
        *["%d. %m. %Y", "%d.%m.%Y 08.11", "%a %d/%m/%Y", "%dth %B %Y", "%d%b%Y", " %Y-%m-%d "],
        *["%Y%m%dT081100Z", "%Y%m%d0811", "%d/%m/%Y 8h11"],
        lambda day: f"{day.day}. {GERMAN[day.month - 1]} {day.year}",
        lambda day: day.strftime("%Y-%m-%d" if day.day % 2 else "%d/%m/%Y"),
        lambda day: (day - pd.Timestamp("1899-12-30")).days + 0.75,
        lambda day: f"{day.timestamp() * 1000:.0f}",
    ],
)
def test_dates_as_people_spell_them(spelling, read):
    assert_is_the_history(read(spelled(spelling)))


def test_a_workbook_with_real_dates_and_a_cover_sheet(tmp_path):
    with pd.ExcelWriter(tmp_path / "deals.xlsx") as book:
        pd.DataFrame({"Report": ["Pipeline"], "By": ["Sales"]}).to_excel(book, sheet_name="About")
        PLAIN.to_excel(book, sheet_name="Deals", index=False)
    assert_is_the_history(tools.read_records(tmp_path / "deals.xlsx"))
    with pd.ExcelWriter(tmp_path / "deals.xlsx", mode="a") as book:
        PLAIN.head(20).to_excel(book, sheet_name="January", index=False)
    with pytest.raises(ValueError, match=r"'Deals', 'January' each hold records; give --sheet"):
        tools.read_records(tmp_path / "deals.xlsx")
    assert len(tools.read_records(tmp_path / "deals.xlsx", sheet="January")) == 20


AMBIGUOUS = "opened,closed,outcome\n01/02/2025,03/04/2025,won\n02/02/2025,05/06/2025,lost\n"


def test_an_ambiguous_order_is_asked_for(read):
    with pytest.raises(
        ValueError, match=r"'01/02/2025' could be day first or month first.*--date-order"
    ):
        read(AMBIGUOUS)
    with pytest.raises(ValueError, match="ambiguous"):
        read(AMBIGUOUS.replace("2025", "25"))
    monthly = [f"01/03/{year},01/04/{year},won" for year in range(18, 26)]
    with pytest.raises(ValueError, match="ambiguous"):  # and not eight days of 2001
        read("\n".join(["opened,closed,outcome", *monthly]))
    assert read(AMBIGUOUS, date_order="dmy").closed[0] == pd.Timestamp("2025-04-03")
    assert read(AMBIGUOUS, date_order="mdy").closed[0] == pd.Timestamp("2025-03-04")


@pytest.mark.parametrize(
    ("contents", "options", "message"),
    [
        (spelled("%d/%m/%Y"), {"date_order": "mdy"}, "can only be day first"),
        (spelled("%d/%m/%y"), {"date_order": "mdy"}, "can only be day first"),
        (
            spelled(lambda d: d.strftime("%d/%m/%Y" if d.day % 2 else "%m/%d/%Y")),
            {},
            "mixed orders",
        ),
        # What a spreadsheet in the other locale makes of day-first dates
        (spelled(lambda d: d.strftime("%d/%m/%Y" if d.day > 12 else "%Y-%d-%m")), {}, "swapped"),
        (PLAIN.replace({"won": "Signed", "lost": "Gone"}), {}, "as a win.*'Signed'.*--won"),
        (PLAIN.replace({"lost": "Gone"}), {}, "'Gone' in 'outcome' have closed.*--lost"),
        (PLAIN.replace({"lost": "Closed"}), {}, "whether 'Closed' in 'outcome' means won or lost"),
        (PLAIN, {"won": "wno"}, "the nearest is 'won'"),
        (PLAIN, {"won": "lost", "lost": "Lost"}, "two meanings"),
        (PLAIN, {"opened": "opend"}, "the nearest is 'opened'"),
        (PLAIN, {"opened": "outcome"}, "no row is usable"),
        (PLAIN.rename(columns={"closed": "Expected close date"}), {}, "no pair.*--closed"),
        (PLAIN.rename(columns={"opened": "A"}).assign(B=PLAIN.opened.min()), {}, "more than one"),
        (
            PLAIN.rename(columns={"outcome": "A"}).assign(B=PLAIN.outcome[::-1].tolist()),
            {},
            "--outcome",
        ),
        (
            PLAIN.rename(columns={"closed": "Valid until"}),
            {},
            "forecasts or edits: 'Valid until'",
        ),
        (spelled("%d-%b"), {}, "'06-Jan' in 'opened' is not a full date"),
        (PLAIN.assign(outcome=PLAIN.outcome.drop_duplicates()), {}, "most rows are unusable"),
        (PLAIN.head(0), {}, "no rows"),
        ("", {}, "empty"),
        ("\0\1\2" * 99, {"encoding": "ascii"}, "not a table"),
    ],
)
def test_it_never_guesses_silently(contents, options, message, read):
    with pytest.raises(ValueError, match=message):
        read(contents, **options)


FORECAST = PLAIN.opened + pd.Timedelta(days=30)
WINS = PLAIN.outcome == "won"


@pytest.mark.parametrize(
    "contents",
    [
        PLAIN.set_axis(["Eingang", "Ende", "Ergebnis"], axis=1).iloc[:, ::-1],
        PLAIN.set_axis(["A", "B", "C"], axis=1).assign(D=FORECAST, Amount=45_000 + PLAIN.index),
        PLAIN.assign(closed=PLAIN.closed[WINS], B=PLAIN.closed[~WINS]).rename(
            columns={"closed": "A"}
        ),
        PLAIN.to_csv(index=False, header=False),
        "Exported,2025-07-07\n\n" + PLAIN.set_axis(["A", "B", "C"], axis=1).to_csv(index=False),
    ],
)
def test_unfamiliar_columns_are_inferred_and_announced(contents, read):
    with pytest.warns(UserWarning, match="by their values"):
        assert_is_the_history(read(contents))


def test_ninety_columns(read):
    early, rng = PLAIN.opened - pd.Timedelta(days=40), np.random.default_rng(0)
    columns = {
        "Person - Person created": early,
        "Account: Created Date": early,
        "Created By": "Import",
        "Last Modified Date": FORECAST,
        "Expected Close Date": FORECAST,
        "Status": "Active",
        "Forecast category": PLAIN.outcome.map({"won": "Closed won"}),
        "Closed Lost Reason": PLAIN.outcome.map({"lost": "Competitor won"}),
        **{f"Custom date {i}": early + pd.Timedelta(days=i) for i in range(39)},
        **{f"Custom number {i}": rng.integers(45_000, 46_000, len(PLAIN)) for i in range(40)},
        "Deal Stage": PLAIN.outcome,
        "Close Date": PLAIN.closed.fillna(FORECAST),
        "Create Date": PLAIN.opened,
    }
    assert len(columns) == 90
    assert_is_the_history(read(pd.DataFrame(columns)))


def test_flags_beat_custom_stages_and_closing_dates_can_stand_alone(read):
    dates = PLAIN[["opened", "closed"]].set_axis(["CreatedDate", "CloseDate"], axis=1)
    assert_is_the_history(
        read(dates.assign(Stage="Custom", IsWon=WINS, IsClosed=PLAIN.closed.notna()))
    )
    times = {
        "Add time": PLAIN.opened,
        "Won time": PLAIN.closed[WINS],
        "Lost time": PLAIN.closed[~WINS],
    }
    assert_is_the_history(read(pd.DataFrame(times)))


def test_options_name_everything(read):
    table = PLAIN.replace({"won": "Signed", "lost": "Gone", "open": "Won?"})
    table = table.set_axis(["A", "B", "C"], axis=1).assign(D=FORECAST, Region="NA")
    labels = {"won": "signed", "lost": ["Gone"], "still_open": "Won?"}
    records = read(table, opened="a", closed="B", outcome="C", segment="Region", **labels)
    assert_is_the_history(records)
    assert set(records.segment) == {"NA"}
    assert "Taken as open: 'Won?'." in records.attrs["notes"]


def test_the_one_label_that_is_left_with_closing_dates_is_the_win(read):
    with pytest.warns(UserWarning, match="Took 'Signed' as won"):
        assert_is_the_history(read(PLAIN.replace({"won": "Signed"})))


@pytest.mark.parametrize(
    ("meaning", "labels"),
    [
        ("won", ["ClosedWon", "closedwon", "7 - Closed/Won", "Gagné", "WIN", "Closed - Converted"]),
        (
            "lost",
            [
                "Closed Lost to Competition",
                "Canceled",
                "Closed - Not Converted",
                "No Decision",
                "Lost - won by rival",
            ],
        ),
        (
            "open",
            ["Win-back", "Won't say", "Verbal won", "Not yet won", "Wonder", "Not closed", ""],
        ),
        (
            "unclear",
            [
                "Closed",
                "Won then cancelled",
                "Not won",
                "Competitor won",
                "Meeting cancelled",
                "Lost contact",
            ],
        ),
    ],
)
def test_labels(meaning, labels):
    assert {label: meaning_of(label) for label in labels} == dict.fromkeys(labels, meaning)


def test_unusable_rows_are_counted_with_their_lines(read):
    lines = [
        "Pipeline",
        "name,opened,closed,outcome",
        '"two\nlines",2025-01-06,2025-01-20,won',
        "",
        "a,2025-01-06,,won",
        "b,,2025-01-20,lost",
        "c,2025-02-30,,open",
        "d,2025-01-21,2025-01-20,lost",
        "e,f,2025-01-06,2025-01-20,won",
        "name,opened,closed,outcome",
        *["twin,2025-01-07,2025-01-07,lost"] * 2,
        "g,1900-01-01,2025-01-20,won",
        "h,2025-01-08,,open",
        "i,2025-01-08,,",
        ",Exported 7 July 2025",
    ]
    with pytest.warns(UserWarning, match="3 rows with no readable opening date: lines 7, 8, 14"):
        records = read("\n".join(lines))
    assert list(records.outcome) == ["won", "lost", "lost", "open"]
    assert list(records.attrs["unusable"].values()) == [[10], [7, 8, 14], [16], [6], [9]]
    assert "Skipped as titles or footers: lines 1, 11, 17." in records.attrs["notes"]


def test_the_size_limit(monkeypatch):
    monkeypatch.setattr("adi_tools._files.table.MOST_ROWS", 100)
    with pytest.raises(adi.TooLargeError, match="more than 100 rows"):
        tools.read_records(EXPORTS / "plain.csv")


def test_a_stray_byte_or_nul_does_not_spoil_the_file(tmp_path):
    data = (EXPORTS / "pipedrive.csv").read_bytes().replace(b"spare 1", b"sp\xebre\0", 1)
    (tmp_path / "deals.csv").write_bytes(data)
    assert_is_the_history(tools.read_records(tmp_path / "deals.csv"))


def test_a_stage_after_the_win_is_pointed_out_among_forecast_dates(read):
    table = PLAIN.assign(closed=PLAIN.closed.fillna(FORECAST))
    table.loc[table.index[WINS][:20], "outcome"] = "Onboarding"
    with pytest.warns(UserWarning, match="Took 'Onboarding' as open"):
        read(table)


def test_the_real_outcome_and_date_beat_a_stage_and_a_forecast(read):
    columns = {"Created": PLAIN.opened, "Close Date": FORECAST, "Date Won/Lost": PLAIN.closed}
    stages = PLAIN.outcome.replace({"lost": "Proposition"})
    assert_is_the_history(
        read(pd.DataFrame(columns | {"Stage": stages, "Won/Lost": PLAIN.outcome}))
    )


def test_a_lone_won_flag_needs_blank_closing_dates(read):
    table = PLAIN.drop(columns="outcome").assign(Won=WINS)
    assert_is_the_history(read(table))
    with pytest.raises(ValueError, match="--won"):
        read(table.assign(closed=PLAIN.closed.fillna(FORECAST)))


def test_a_missing_flag_is_not_taken_for_no(read):
    flags = {"Won": WINS.where(PLAIN.closed.notna()), "Closed?": PLAIN.closed.notna().drop(0)}
    with pytest.warns(UserWarning, match="1 row with no readable outcome: line 2"):
        assert len(read(PLAIN.drop(columns="outcome").assign(**flags))) == 150
