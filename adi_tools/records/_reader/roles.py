"""Finding a column for a role: by option, else by heading, else by the look of its values."""

from collections.abc import Callable, Iterable, Mapping

import pandas as pd

from adi_tools._files.text import listed
from adi_tools.records._reader import headings, labels
from adi_tools.records._reader.columns import Column, Export
from adi_tools.records._reader.dates import Dates
from adi_tools.records._reader.unclear import UnclearError, hint


class Roles:
    def __init__(
        self,
        table: Export,
        named: Mapping[str, str],
        taken: Mapping[str, str],
        ignored: Iterable[str],
    ) -> None:
        """`named` maps a role to a heading, and `taken` maps a case-folded label to an outcome."""
        self.table, self.taken = table, taken
        self.inferred: list[Column] = []
        self.ignored = {table.headings[table.find(heading)] for heading in ignored}
        indices = {role: table.find(heading) for role, heading in named.items()}
        dated = [*indices.values(), *headings.all_familiar(table.headings)]
        dated += [i for i, heading in enumerate(table.headings) if headings.is_event(heading)]
        self._telling = sorted({*dated, *filter(self._may_tell, table.might_matter)})
        ids = [i for i, heading in enumerate(table.headings) if not i or headings.is_id(heading)]
        table.columns([*self._telling, *ids])  # in one pass over the file
        self.ids = self._kept(ids)
        for column in table.columns(dated):
            column.is_named = True
        self.named = dict(zip(indices, table.columns(indices.values()), strict=True))

    def unclaimed(self) -> list[Column]:
        """The columns among which to look for a role by the values."""
        claimed = [self.named.get(role) for role in ("quantity", "product", "due", "lost_on")]
        return [column for column in self._kept(self.table.might_matter) if column not in claimed]

    def telling(self) -> list[Column]:
        """The columns that may say what became of a record: its dates, statuses and flags."""
        own = [self.named.get(role) for role in ("quantity", "product", "segment")]
        return [column for column in self._kept(self._telling) if column not in own]

    def _may_tell(self, index: int) -> bool:
        heading, cells = self.table.headings[index], self.table.first_cells(index)
        is_headed = headings.is_status(heading) or headings.is_loss(heading)
        is_worded = any(labels.is_cancellation(c) or labels.is_done(c) for c in set(cells))
        return is_headed or is_worded or bool(Dates(cells).is_date.any())

    def _kept(self, indices: Iterable[int]) -> list[Column]:
        return [
            column for column in self.table.columns(indices) if column.heading not in self.ignored
        ]

    def is_taken(self, label: str) -> bool:
        """Whether the user has said what it means."""
        return label.casefold() in self.taken

    def meaning(self, label: str) -> str:
        return self.taken.get(label.casefold()) or labels.meaning(label)

    def by_heading(self, role: str, suits: Callable[[Column], bool]) -> Column | None:
        for group in headings.ranks(role, self.table.headings):
            found = [column for column in self._kept(group) if suits(column)]
            if any((column.cells != found[0].cells).any() for column in found[1:]):
                option = role if role in ("opened", "outcome") else "closed"
                raise UnclearError(
                    f"{listed(found)} could each be {role}; choose with {hint(option)}",
                    {f"if it is {column}": {option: column.heading} for column in found},
                )
            if found:
                return found[0]
        return None


def holds_dates(column: Column) -> bool:
    is_date = column.dates.is_date
    # Placeholders repeat, whatever they are, so count each kind of non-date once.
    return bool(is_date.any() and len(pd.unique(column.cells[~is_date])) <= 6 + is_date.sum() / 2)


def is_flag(column: Column) -> bool:
    if len(column.labels.categories) > 20:
        return False
    flags = column.map(labels.flag)
    return bool(flags.astype(bool).any() and pd.isna(flags).mean() < 0.5)
