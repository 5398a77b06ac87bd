"""One channel of a scanning multimeter. Each reading is asked for singly, and names its channel."""

import re
from typing import ClassVar

from pydantic import Field, PositiveInt

from daq_drivers.errors import BadReply, CommandError, InputError
from daq_drivers.links.base import Link
from daq_drivers.links.shared import SharedLink
from daq_drivers.model import Model
from daq_drivers.protocols.bench.dialogue import Dialogue
from daq_drivers.protocols.bench.options import Setup
from daq_drivers.protocols.bench.panel import Panel
from daq_drivers.protocols.bench.scpi import ScpiMeter, ScpiOptions
from daq_drivers.settings import Request, Settings

_OF_THE_MAINFRAME = re.compile(r"\*|SYST|TRIG|SAMP|FORM|INIT|ABOR|READ|ROUT:(?!CHAN)")
_CARD = re.compile(rb"[ -~]+,[ -~]+,[ -~]*")
_SLOT = 100  # a channel is slot × 100 + number
_WITHOUT_CURRENT = 20  # on every card, the current inputs come after the others


class ScannerOptions(ScpiOptions):
    """Commands may also hold {channel}. docs/scanners.md describes each key."""

    channels: tuple[PositiveInt, PositiveInt]  # the first and the last
    current_channel: PositiveInt | None = None  # the default for currents, where there are no front terminals
    channel_lists: bool = True  # each channel has settings of its own; otherwise the meter is set for each reading
    preset: tuple[str, ...] = ("*RST",)  # only while no other channel records
    naming: tuple[str, ...] = ()  # these make a reading name its channel
    select: str
    read_channel: str = "READ?"
    open_all: str | None = None
    card_query: str | None = None  # {slot} stands for its number
    pairs: dict[str, PositiveInt] = Field(default_factory=dict)  # by card: the distance to a channel's sense pair
    pair: PositiveInt = 10


class _ChannelDialogue(Dialogue):
    """Adds the channel list to every command that takes one."""

    listed = ""

    def write(self, command: str) -> None:
        super().write(self._for_channel(command))

    def _reply(self, query: str, deadline: float, longest: int) -> bytes:
        return super()._reply(self._for_channel(query), deadline, longest)

    def _for_channel(self, command: str) -> str:
        if not (self.listed and command.isprintable()) or _OF_THE_MAINFRAME.match(command):
            return command
        return f"{command}{',' if ' ' in command else ' '}{self.listed}"


class Scanner(ScpiMeter):
    """With no channel, one that has front terminals is an ordinary meter."""

    takes = (ScpiMeter.takes | {"channel"}) - {"lock_keys"}
    options_schema: ClassVar[type[ScpiOptions]] = ScannerOptions
    dialogue_class = _ChannelDialogue
    options: ScannerOptions
    talk: _ChannelDialogue

    def __init__(self, link: Link, model: Model, request: Request) -> None:
        super().__init__(link, model, request)
        options, channel = self.options, request.channel
        first, last = options.channels
        if channel is None and options.current_channel:
            channel = options.current_channel if self.setup.function in ("dci", "aci") else first
        if channel is not None and not (first <= channel <= last and 0 < channel % _SLOT <= last % _SLOT):
            raise InputError(
                f"{model.name} has no channel {channel}. Give the slot and two digits, from {first} to {last}."
            )
        if channel and channel % _SLOT <= _WITHOUT_CURRENT and self.setup.function in ("dci", "aci"):
            raise InputError(f"Channel {channel} of a {model.name} takes no current. Use one that does, such as 121.")
        self._channel, self._card = channel, ""
        self._shared = link if isinstance(link, SharedLink) else None
        self._live_keys = True  # what another channel, a key or a restart has changed must show at once
        self._named = re.compile(b"(?:%b), ?\\+?\\d{1,4}" % self.shape.pattern, re.IGNORECASE)
        if channel and options.channel_lists:
            self.talk.listed = f"(@{channel})"

    def configure(self) -> Settings:
        if self._shared is None or self._shared.is_alone:
            self.talk.send(*self.options.preset)
        if self._channel:
            self._occupy(self._channel)
        settings = super().configure()
        needed = "rear" if self._channel else "front"
        if self.states.found.get("terminals", needed) != needed:
            other = "Leave out --channel" if self._channel else "Give --channel"
            raise CommandError(f"{self._who} is not on its {needed} inputs. {other}, or press its terminals switch.")
        return settings

    def verify(self) -> Panel:
        """Nobody turns a scanner's channel to another function on purpose, so it is set again."""
        if self._channel is None:
            return super().verify()
        if not (panel := self._panel()).agrees(self.setup):
            raise CommandError(f"{self._who} is now at {panel.setup}, not {self.setup}. It was restarted, or changed.")
        self.states.watch()
        return panel

    def release(self) -> None:
        if self._channel and self.options.open_all:
            self.talk.write(self.options.open_all)
        super().release()

    @property
    def _who(self) -> str:
        return f"{f'Channel {self._channel} of the ' if self._channel else ''}{super()._who}"

    def _apply(self, setup: Setup) -> None:
        if self.options.open_all:  # or the last channel would get this function's test current
            self.talk.write(self.options.open_all)
        super()._apply(setup)
        if self._channel:  # a CONF has turned these off
            self.talk.send(*self.options.naming)

    def _join_queries(self) -> None:
        """The settings are read back after every reading anyway."""

    def _measure(self) -> tuple[float, float | None]:
        if self._channel is None:
            return super()._measure()
        if self._shared and self._shared.follows_another and not self.options.channel_lists:
            self._apply(self.setup)
            self._shared.follows_another = False
        self.talk.write(self.options.select.replace("{channel}", str(self._channel)))
        text, _, named = self.talk.ask(self.options.read_channel, self._named, self._wait).rpartition(b",")
        if int(named) != self._channel:
            raise BadReply(f"{self._who} was answered with a reading of channel {int(named)}. Check the cable.")
        return self._number(text), None

    def _occupy(self, channel: int) -> None:
        """A 4-wire measurement takes a second channel for its sense leads."""
        slot, number = divmod(channel, _SLOT)
        if query := self.options.card_query:
            self._card = self.talk.ask(query.replace("{slot}", str(slot)), _CARD).split(b",")[1].strip().decode()
            if self._card == "0":
                raise InputError(f"{self._who} has no card: slot {slot} is empty. Check --channel.")
        channels = [channel]
        if self.setup.function == "res4" or (self.thermometer and self.thermometer.sensor.kind == "pt100"):
            pair = self.options.pairs.get(self._card, self.options.pair)
            if number > pair:
                raise InputError(
                    f"{self._who} cannot measure with 4 wires. Use {slot}01 to {slot}{pair:02d}, "
                    f"with the sense leads {pair} channels higher."
                )
            channels.append(channel + pair)
        if self._shared:
            self._shared.occupy(channels)

    def _settings(self) -> Settings:
        settings = super()._settings()
        if self._channel:
            settings.extra.update({"channel": self._channel, **({"card": self._card} if self._card else {})})
        return settings
