"""A protocol turns a link's bytes into readings."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar

from daq_drivers.errors import InputError
from daq_drivers.limits import LimitTable
from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.readings import Burst, Notice, Reading
from daq_drivers.settings import Identity, Request, Settings

_MOST_NOTICES = 1000


class Protocol(ABC):
    """The constructor does no I/O, and raises InputError for a request that cannot be met.

    After each opening of the link come `identify` and `configure`, then the reads.
    """

    takes: ClassVar[frozenset[str]] = frozenset()
    """The fields of Request that this protocol acts on. Model, range and the link's own are always allowed."""

    pushed = False
    """Readings come at an operator's button, so `read` waits without a timeout."""

    unknown: Sequence[str] = ()
    """What can change a reading and could be neither set nor read back, beyond the model file's `unknown`."""

    disowned: str | None = None
    """Why the model's limits do not hold for the instrument that answered."""

    settings: Settings
    """Set from what `configure` returns. A protocol replaces it before it raises FunctionChanged."""

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        self.link = link
        self.model = model
        self.request = request
        self.notices: list[Notice] = []

    def identify(self) -> Identity:
        """Ask who is there, where the protocol has a way to."""
        return Identity()

    @abstractmethod
    def configure(self) -> Settings:
        """Apply the request, and return the settings as the instrument reports them."""

    @abstractmethod
    def read(self) -> Reading:
        """The next reading; never the same conversion twice."""

    def read_fresh(self) -> Reading:
        """A reading made from now on. An instrument that streams drops its queued frames first."""
        return self.read()

    def resynchronise(self) -> bool:
        """After a failed read, see that no late or half reply can become a reading.

        True asks for more: the link is opened again, and the instrument identified and configured.
        """
        self.link.discard(quiet=0.1)
        return False

    def burst(self, count: int | None) -> Iterator[Burst]:
        """Buffered readings in pieces; without end if `count` is None."""
        raise InputError(f"{self.model.name} has no reading memory. Leave out --burst.")

    def release(self) -> None:  # noqa: B027 (most instruments need nothing)
        """Give the instrument back to its front panel. Only writes: the link may be cancelled, and closes next."""

    def accuracy(self) -> LimitTable | None:
        """The accuracy data for the settings in force."""
        return self.model.accuracy.at(self.settings, self.model.name) if self.model.accuracy else None

    def deadline(self, seconds: float) -> float:
        """The time by which a reply is due, where the user's timeout replaces `seconds`."""
        return time.monotonic() + (self.request.timeout or seconds)

    def notify(self, kind: str, message: str) -> None:
        if len(self.notices) < _MOST_NOTICES:
            self.notices.append(Notice(kind, message))
