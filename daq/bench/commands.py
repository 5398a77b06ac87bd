"""Commands to sources and switches, and the care that those for the end of a run get."""

import time
from collections.abc import Callable, Mapping, Sequence

from daq.acquisition.connection import link_to
from daq.bench.actions import Send
from daq.bench.entries import request_of
from daq.bench.schema import Source, Value
from daq.bench.templates import fill
from daq.bench.twins import is_simulated
from daq.common.errors import InputError
from daq_drivers.command_port import CommandPort
from daq_drivers.errors import CommandError
from daq_sim import Twin

PATIENCE = 10.0  # seconds to go on trying a source that does not take its final commands
_BETWEEN_TRIES = 0.25
_ROUND_TRIP = 0.05


class Port(CommandPort):
    """A source's port, not yet open. `twin` is the simulated source behind it, if there is one."""

    def __init__(self, source: Source, sim: bool = False) -> None:
        if source.address.strip() == "-":
            raise InputError("Standard input takes no commands. Give the source's address, or use a prompt.")
        spec = source.address[4:] if is_simulated(source.address) else "generic-source" if sim else None
        self.twin = None if spec is None else Twin.from_spec(spec)
        request = request_of(source)
        super().__init__(link_to(self.twin or source.address, request), request)
        self._judges_replies = not sim  # a twin knows only the commonest replies

    def carry_out(self, step: Send, values: Mapping[str, Value], tell: Callable[[str], None]) -> None:
        for template in step.commands:
            command = fill(template, values)
            reply = self.send(command)
            tell(f"{step.source}: {command}" + ("" if reply is None else f" → {reply}"))
        if step.expect is not None and self._judges_replies and not _is_same(reply or "", step.expect):
            raise CommandError(f"{step.source} replied {reply!r} to {command}, not {step.expect!r}. Check its panel.")

    def confirm(self) -> None:
        """A write to a dead socket succeeds. So wait for a reset, and then see that the source can still be reached."""
        if not (self.link.is_serial or self.link.is_bus):
            self.link.discard(quiet=_ROUND_TRIP)
            self.close()
            self.open()


def send_final(steps: Sequence[Send], ports: Mapping[str, Port], tell: Callable[[str], None]) -> list[str]:
    """Send in order, passing over a source that fails and coming back to it. Says what could not be sent."""
    failures = _try_each(steps, ports, tell)
    for source, error in failures.items():
        tell(f"{source} has not taken its final commands; trying for {PATIENCE:g} s more. {error}")
    give_up = time.monotonic() + PATIENCE
    while failures and time.monotonic() < give_up:
        time.sleep(_BETWEEN_TRIES)
        failures = _try_each([step for step in steps if step.source in failures], ports, tell)
    unsent = {
        source: ", ".join(command for step in steps if step.source == source for command in step.commands)
        for source in failures
    }
    return [
        f"{source} MAY STILL BE ON: it did not take the final {unsent[source]}. Make it safe by hand. {error}"
        for source, error in failures.items()
    ]


def _try_each(steps: Sequence[Send], ports: Mapping[str, Port], tell: Callable[[str], None]) -> dict[str, Exception]:
    failures: dict[str, Exception] = {}
    lost: set[str] = set()
    for step in steps:
        if step.source in lost:
            continue
        port = ports[step.source]
        port.link.cancel.clear()
        try:
            said: list[str] = []
            port.carry_out(step, {}, said.append)
            port.confirm()
        except Exception as error:  # whatever it is, the other commands must still go out
            failures.setdefault(step.source, error)
            if not isinstance(error, CommandError):
                port.close()
                lost.add(step.source)
        else:
            for line in said:
                tell(line)
    return failures


def _is_same(reply: str, expected: str) -> bool:
    try:
        return float(reply) == float(expected)
    except ValueError:
        return reply.casefold() == expected.strip().casefold()
