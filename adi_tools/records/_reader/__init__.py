"""From a sales system's export to a table of records. Start with `read`."""

from adi_tools.records._reader.dates import ORDERS
from adi_tools.records._reader.read import READING_OPTIONS, Reading, read_file, read_records
from adi_tools.records._reader.unclear import UnclearError

__all__ = ["ORDERS", "READING_OPTIONS", "Reading", "UnclearError", "read_file", "read_records"]
