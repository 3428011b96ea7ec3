"""A stop that says how to go on."""

from collections.abc import Mapping
from typing import Any


class UnclearError(ValueError):
    """The file can be read in more than one way.

    `remedies` maps each case, such as "if 'Gone' means lost", to the options that settle it.
    """

    def __init__(self, message: str, remedies: Mapping[str, dict[str, Any]] | None = None) -> None:
        super().__init__(message)
        self.remedies = dict(remedies or {})


def hint(*options: str) -> str:
    flags = ", ".join(f"--{option.replace('_', '-')}" for option in options)
    return f"{flags} ({', '.join(f'{option}=' for option in options)} in Python)"
