"""Do the blanks follow the rows' grouping? A shop may date only the first line of each order."""

import numpy as np
import pandas as pd

from adi_tools._files.text import listed
from adi_tools.records._reader import headings
from adi_tools.records._reader.columns import Column
from adi_tools.records._reader.roles import Roles
from adi_tools.records._report import plural

_FEWEST = 3  # orders that can show a habit
_NEARLY_ALL = 0.98


def fill_later_lines(roles: Roles) -> list[str]:
    """Copy to each order's later lines what only its main line says. Returns a note, if it did."""
    columns, keys = roles.telling(), roles.ids
    if sum(column.is_blank.sum() for column in columns) < _FEWEST:
        return []
    orders = {f"the same {key}": _sharing(key) for key in keys}
    if items := [roles.named[role] for role in ("quantity", "product") if role in roles.named]:
        is_item = np.all([~column.is_blank for column in items], axis=0)
        is_item &= np.all([column.is_blank for column in columns], axis=0)
        for column in [*keys, *items] if is_item.any() else ():
            is_item &= ~column.rows_where(headings.is_total)
        orders["the line above"] = np.cumsum(~is_item)

    found = {by: _left_blank(columns, order) for by, order in orders.items()}
    if not any(blank_columns for _, blank_columns in found.values()):
        return []
    by = max(found, key=lambda by: len(found[by][1]))
    main, blank_columns = found[by]
    for column in blank_columns:
        column.replace(np.where(column.is_blank, column.cells[main], column.cells))
    later = plural(int((main != np.arange(len(main))).sum()), "later line")
    return [f"Took {later} of an order to share {listed(blank_columns, 5)} with it, going by {by}."]


def _sharing(key: Column) -> np.ndarray:
    """A number for each row's order. A row with no key is an order of its own."""
    return np.where(key.is_blank, -1 - np.arange(len(key.cells)), pd.factorize(key.cells)[0])


def _left_blank(columns: list[Column], order: np.ndarray) -> tuple[np.ndarray, list[Column]]:
    """Each row's main line, which is the fullest of its order, and the columns only it fills."""
    rows = np.arange(len(order))
    if len(order) - len(pd.unique(order)) < _FEWEST:
        return rows, []
    filled = pd.Series(np.sum([~column.is_blank for column in columns], axis=0))
    main = filled.groupby(order).transform("idxmax").to_numpy()
    is_later = main != rows
    leads = np.unique(main[is_later])

    def dates_the_order(column: Column) -> bool:
        agrees = column.is_blank | (column.cells == column.cells[main])
        return min(agrees[is_later].mean(), column.dates.is_date[leads].mean()) >= 0.9

    blank = [c for c in columns if c.is_blank[is_later].mean() >= _NEARLY_ALL]
    shown = [column for column in blank if (~column.is_blank[leads]).sum() >= _FEWEST]
    # One date on a random line of each order may be true: only that line was sent.
    is_a_habit = len(shown) > 1 or (shown and (main <= rows).mean() >= _NEARLY_ALL)
    if not is_a_habit or not any(map(dates_the_order, columns)):
        return rows, []
    return main, [column for column in blank if not column.is_blank[leads].all()]
