"""`daq demo`."""

from __future__ import annotations

import shlex
from typing import TYPE_CHECKING

from daq.cli.flags import Db, Json
from daq.cli.terminal import output
from daq_drivers.settings import RequestKeywords

if TYPE_CHECKING:
    from daq.analysis.formulas.derivation import Derivation
    from daq.analysis.results import Comparison, Result
    from daq.analysis.stored import Series, Store

_METER = "sim:hp-34401a,value=10.00012,noise=2e-5"
_SERIES: dict[str, tuple[str, RequestKeywords, int]] = {
    "reference": (f"{_METER},seed=1", {"range": 10}, 500),
    "shaft": ("sim:mitutoyo-it-016u,value=12.46,noise=0.012,seed=2", {"gauge": "din862-digital"}, 30),
    "drifting": (f"{_METER},drift=3e-7,seed=3", {"range": 10}, 500),
    "current": ("sim:keysight-34461a,value=0.0082,noise=1e-7,seed=4", {"function": "dci"}, 50),
}
_FORMULA, _LENGTH, _UNIT = "rho = U/I * pi*d^2/4 / l", "100 mm; limit=0.1", "ohm*m"


def demo(db: Db = None, json: Json = False) -> None:
    """Try it with no hardware: from readings to a resistivity.

    It records four series from twins, and adds them to the store without changing what is there.

    \b
    Example:
      daq demo
    """
    from daq.analysis.formulas.derivation import derive
    from daq.analysis.sources import compare
    from daq.analysis.stored import Store

    if not json:
        output.say("What is the resistivity of this shaft of conductive plastic?")
    with Store(db) as store:
        series = {role: _record(store, role) for role in _SERIES}
        results = {role: each.analyze() for role, each in series.items()}
        inputs = {"U": series["reference"], "I": series["current"], "d": series["shaft"]}
        derived = derive(_FORMULA, inputs={**inputs, "l": _LENGTH}, store=store, unit=_UNIT)
        comparison = compare(series["reference"], series["drifting"])
    if json:
        current = results.pop("current")  # programs count on the other three
        found = {"series": [result.to_dict() for result in results.values()], "comparison": comparison.to_dict()}
        output.say_json(found | {"current": current.to_dict(), "derived": derived.to_dict()})
    else:
        _tell_story(results, derived, comparison, f" --db {shlex.quote(db)}" if db and "://" not in db else "")


def _record(store: Store, role: str) -> Series:
    from daq.acquisition.connection import connect
    from daq.acquisition.plan import Plan
    from daq.acquisition.recording import Recording, recorded
    from daq.acquisition.target import Target

    address, settings, count = _SERIES[role]
    with connect(address, **settings) as meter:
        recording = Recording(meter, Plan(count=count), Target(store, f"demo-{role}", numbered=True))
        try:
            while not recording.wait(0.1):  # in short waits, or Windows would hold Ctrl-C back
                pass
        finally:
            recording.stop()
            recording.wait()
    return recorded(recording)[0]


def _tell_story(results: dict[str, Result], derived: Derivation, comparison: Comparison, where: str) -> None:
    from daq.cli.terminal.results import terminal_page
    from daq.text.comparison import wording as comparing
    from daq.text.formulas import wording as deriving
    from daq.text.formulas.printout import budget_lines
    from daq.text.result.printout import headline

    name, rho = {role: result.name for role, result in results.items()}, derived.outputs[0]
    _step("1. Put 10 V across it. Record voltage, current and diameter, here from twins.")
    for role in ("reference", "current", "shaft"):
        output.say(f"  {headline(results[role])}")

    _step("2. Work out the formula. Each input brings its scatter and its error limit.")
    output.say(f'  $ daq derive "{_FORMULA}" --in "l={_LENGTH}" \\')
    inputs = f"--in U={name['reference']} --in I={name['current']} --in d={name['shaft']}"
    output.say(f'      {inputs} --unit "{_UNIT}"{where}\n')
    output.say(f"  {deriving.headline(rho, derived.simulated)}\n")
    output.say("\n".join(budget_lines(deriving.budget_rows(rho), terminal_page())))
    output.say("\n  The caliper has the largest share, so a better meter would not help.")

    _step("3. Record the voltage again. It looks the same, but the source now drifts.")
    output.say(f"  {headline(results['drifting'])}\n  $ daq compare {name['reference']} {name['drifting']}{where}")
    output.say(f"  {comparing.headline(comparison)}")

    output.say("\nWhat to type next:")
    for command in (f"show {name['shaft']} --explain", f"report {name['drifting']} -o report.html", "serve"):
        output.say(f"  daq {command}{where}")
    output.say("With an instrument plugged in:\n  daq scan\n  daq record ADDRESS --count 100")


def _step(text: str) -> None:
    output.say("\n" + output.wrapped(text, rest="   "))
