"""What a run needs of the terminal."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Protocol

from daq.acquisition.recording import Recording


class Front(Protocol):
    """Any thread may call `tell` and `warn`, and they never raise."""

    def tell(self, text: str) -> None:
        """A line of progress."""

    def warn(self, text: str) -> None:
        """A line that must not be overlooked."""

    def prompt(self, text: str) -> AbstractContextManager[None]:
        """Words for the operator, who answers within the block."""

    def display(
        self, typed: bool, derived: Callable[[], list[str]]
    ) -> AbstractContextManager[Callable[[Sequence[Recording]], None]]:
        """A function that shows the recordings under way, and the lines of `derived`. `typed` readings need room."""
