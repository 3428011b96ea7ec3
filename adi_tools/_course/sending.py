"""Ways to get each student's own file to them: a zip for Moodle, and a list for a mail merge."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from adi_tools._course.key import Entry, Scheme
from adi_tools._files import archives
from adi_tools._files.text import to_csv

HANDOUTS_ZIP = "to-send/handouts.zip"
HANDOUTS_LIST, FEEDBACK_LIST = "to-send/handouts.csv", "to-send/feedback.csv"
HANDOUTS_FOR_MOODLE = "to-send/handouts-for-moodle.zip"
FEEDBACK_FOR_MOODLE = "to-send/feedback-for-moodle.zip"


def moodle_folder_in(path: str) -> tuple[str, str] | None:
    """The sender's name, and their number in this assignment, if the path is from Moodle's zip."""
    found = re.search(r"([^/]*)_(\d+)_assignsubmission_", path)
    return (found[1], found[2]) if found else None


def write_for_moodle(files: Iterable[tuple[Entry, str, Path]], target: Path) -> None:
    """Each file has its student, and their participant number, which is all that Moodle reads."""
    write_zip(
        {
            f"{_folder_name(entry)}_{number}_assignsubmission_file_/{file.name}": file
            for entry, number, file in files
        },
        target,
    )


def write_mail_merge(
    entries: list[Entry], scheme: Scheme, columns: Mapping[str, Any], target: Path
) -> None:
    emails = [scheme.students.get(entry["file"], {}).get("email", "") for entry in entries]
    table = pd.DataFrame(entries, dtype=object)[["id", "name"]].assign(email=emails, **columns)
    target.parent.mkdir(exist_ok=True)
    target.write_text(to_csv(table), encoding="utf-8-sig")


def write_zip(files: Mapping[str, Path], target: Path) -> None:
    if files:
        target.parent.mkdir(exist_ok=True)
        archives.write_zip(((name, file.read_bytes()) for name, file in files.items()), target)


def _folder_name(entry: Entry) -> str:
    """Moodle splits the path at underscores."""
    return " ".join(re.findall(r"[^\W_]+", entry["name"] or entry["id"])) or "student"
