"""What a file leaves open, in a form that a terminal can put to the user."""

from collections.abc import Sequence
from typing import NamedTuple

from daq_drivers.errors import InputError


class Choice(NamedTuple):
    option: str  # a field of FileOptions
    value: str
    meaning: str


class Question(InputError):
    """The message names the flags, for those who cannot be asked. `rows` are the first rows as they were understood."""

    def __init__(
        self, message: str, choices: Sequence[Choice] = (), names: Sequence[str] = (), rows: Sequence[list[str]] = ()
    ) -> None:
        super().__init__(message)
        self.choices, self.names, self.rows = choices, names, rows
