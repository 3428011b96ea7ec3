"""Which notes need a planner's attention, and which are routine."""

from collections.abc import Sequence

from adi_tools.records._reader import Reading
from adi_tools.records._report import worst_first


def sort_notes(reading: Reading, notes: Sequence[str]) -> tuple[list[str], list[str]]:
    """The warnings, worst first, and the routine account. `notes` are those of the result."""
    # That a named column was used is no news, and the reading has said so.
    doubts = [note for note in notes if not note.startswith("Used the ")]
    warnings = worst_first([*reading.warnings, *doubts])
    return warnings, [note for note in reading.records.attrs["notes"] if note not in warnings]
