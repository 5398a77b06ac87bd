"""The Fluke 187, 189, 87-IV and 89-IV. Only ID and QM are ever sent: other commands reset settings or erase logs."""

from collections.abc import Sequence

from daq_drivers.errors import BadReply
from daq_drivers.links.base import Link
from daq_drivers.model import Model
from daq_drivers.protocols.framed import Receiver
from daq_drivers.protocols.handhelds import fluke_replies
from daq_drivers.protocols.handhelds.meter import Handheld, MeterOptions
from daq_drivers.protocols.neighbours import Layout
from daq_drivers.settings import Identity, Request


class Fluke18x(Handheld):
    long_names = True
    polled = True
    layout = Layout.RANGED
    unknown: Sequence[str] = ("hold", "REL", "min/max", "low battery")
    query = b"QM\r"
    replies = fluke_replies.QM_18X

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        super().__init__(link, model, request, self.replies, model.options_as(MeterOptions))

    def identify(self) -> Identity:
        receiver = Receiver(self, fluke_replies.ID, self.timing)
        deadline = self.deadline(self.timing.timeout)
        for _ in range(2):  # stray bytes in the meter's input spoil the first command
            receiver.drop_queued()
            receiver.send(b"ID\r")
            reply = receiver.receive(deadline, patient=True)
            if isinstance(reply, Identity):
                return reply
        raise BadReply(f"{self.link.address} refuses to identify itself. Check --model.")

    def ask(self) -> None:
        self.receiver.send(self.query)

    def resynchronise(self) -> bool:
        return True  # another meter may lie under the cable now
