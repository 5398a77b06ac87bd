"""The Fluke 287 and 289, read with QDDA: QM would give a held or relative value with no sign of it."""

import time
from collections.abc import Sequence

from daq_drivers.protocols.framed import Receiver
from daq_drivers.protocols.handhelds import fluke_replies
from daq_drivers.protocols.handhelds.display import Display
from daq_drivers.protocols.handhelds.fluke_18x import Fluke18x
from daq_drivers.protocols.handhelds.meter import Refusal
from daq_drivers.protocols.neighbours import Layout
from daq_drivers.readings import Flag

_QM_INTERVAL = 0.25  # QM has no time stamp, so it is paced by the display's rate


class Fluke28x(Fluke18x):
    query = b"QDDA\r"
    replies = fluke_replies.QDDA
    layout = Layout.PADDED
    unknown: Sequence[str] = ("smoothing", "low battery")
    _stamp: str | None = None

    def first_frame(self) -> Display | Refusal:
        frame = super().first_frame()
        if frame == fluke_replies.UNKNOWN_COMMAND:
            frame = self.next_frame()  # once can be a damaged command
        if frame == fluke_replies.UNKNOWN_COMMAND:
            self.query = b"QM\r"
            self.timing = self.timing.model_copy(update={"interval": _QM_INTERVAL})
            self.receiver = Receiver(self, fluke_replies.QM_28X, self.timing)
            self.neighbours.layout, self.unknown = Layout.RANGED, Fluke18x.unknown
            self.notify("warning", "The meter refuses QDDA, so HOLD and REL cannot be seen. Check that both are off.")
            frame = self.next_frame()
        return frame

    def next_update(self) -> Display:
        """Asks until the meter's time stamp moves. A display that stands still is as good as held."""
        give_up = self.deadline(self.timing.timeout)
        shown = super().next_update()
        while shown.value is not None and shown.stamp is not None and shown.stamp == self._stamp:
            if time.monotonic() >= give_up:
                return shown._replace(flags=shown.flags | Flag.HOLD)
            shown = super().next_update()
        self._stamp = shown.stamp
        return shown
