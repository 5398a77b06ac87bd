"""A gauge interface with a tool on each of several inputs."""

from daq_sim.instruments.base import Instrument, Wiring


class Multiplexed(Instrument):
    """Each input is a whole twin of the interface with one tool. The one whose tool is asked for answers."""

    def __init__(self, own: Instrument) -> None:
        super().__init__(own.profile, own.options)
        self._own = own
        self._turn = 0

    def respond(self, command: str) -> bytes:
        replies = [(tool, self._wired(tool).respond(command)) for tool in self._tools()]
        readings = [self._relayed(tool, reply) for tool, reply in replies if tool.reported]
        return b"".join(readings) or replies[0][1]

    def frame(self) -> bytes:
        """Of the tool whose button is pressed, or else of those that send, in turn."""
        self._turn += 1
        tools = [self.pressed] if self.pressed else [tool for tool in self._tools() if tool.streams(self.wiring)]
        tool = (tools or [self._own])[self._turn % max(len(tools), 1)]
        return self._relayed(tool, self._wired(tool).frame())

    def streams(self, wiring: Wiring) -> bool:
        return any(tool.streams(wiring) for tool in self._tools())

    def period(self) -> float:
        sending = [tool for tool in self._tools() if tool.streams(self.wiring)] or [self._own]
        return sending[0].period() / len(sending)

    def power_on(self) -> None:
        for tool in self._tools():
            tool.power_on()

    def _tools(self) -> list[Instrument]:
        channel = self._own.options.channel
        return self.inputs + [self._own] * (not self.inputs or not (channel is None or self.input_at(channel)))

    def _wired(self, tool: Instrument) -> Instrument:
        tool.wiring = self.wiring
        return tool

    def _relayed(self, tool: Instrument, reply: bytes) -> bytes:
        readings, tool.reported = tool.reported, []
        self.signal.take(len(readings))  # it counts the interface's readings
        self.report(readings)
        self.speaker, self.busy_until = tool, max(self.busy_until, tool.busy_until)
        return reply
