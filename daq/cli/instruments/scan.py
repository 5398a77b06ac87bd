"""`daq scan`."""

from typing import Annotated

from daq.cli.flags import Json, flag, switch
from daq.cli.terminal import output


def scan(
    lan: Annotated[bool, switch("--lan", "Search the local network too, by broadcast.")] = False,
    backend: Annotated[str | None, flag("LIBRARY", "The VISA library: @py, @ivi or a path.")] = None,
    timeout: Annotated[float | None, flag("SECONDS", "How long to wait for each reply.")] = None,
    json: Json = False,
) -> None:
    """Find instruments on serial ports, USB and GPIB.

    It sends only identity queries, and skips ports that another recording holds.

    \b
    With an instrument:
      daq scan
      daq scan --lan
    """
    from daq_drivers import scanning

    found = scanning.scan(lan, backend=backend, timeout=timeout)
    if json:
        output.say_json(found)
        return
    for entry in found:
        output.say(f"{entry['resource']}  {entry['description']}".rstrip())
        if entry["identity"]:
            line = f", --serial {entry['serial']}" if entry["serial"] else ""
            identity = " ".join(filter(None, entry["identity"].values()))
            output.say(output.wrapped(f"{identity} (--model {entry['model']}{line})", "  "))
        if entry["problem"]:
            output.say(output.wrapped(entry["problem"], "  "))
    if not found:
        output.tell("Nothing found. Check the cable and its driver" + ("." if lan else ", or try --lan."))
