"""`daq demo`."""

import shlex

from daq.cli.flags import Db, Json
from daq.cli.terminal import output
from daq_drivers.settings import RequestKeywords

_METER = "sim:hp-34401a,value=10.00012,noise=2e-5"
_STEPS: list[tuple[str, str, str, RequestKeywords, int]] = [
    ("A 10 V reference on an HP 34401A", "reference", f"{_METER},seed=1", {"range": 10}, 500),
    (
        "A shaft under a digital caliper",
        "shaft",
        "sim:mitutoyo-it-016u,value=12.46,noise=0.012,seed=2",
        {"gauge": "din862-digital"},
        30,
    ),
    ("The same reference, now drifting", "drifting", f"{_METER},drift=3e-7,seed=3", {"range": 10}, 500),
]


def demo(db: Db = None, json: Json = False) -> None:
    """Record and compare three simulated series.

    It needs no hardware, and adds to the store without changing what is there.
    """
    from daq.acquisition.connection import connect
    from daq.acquisition.plan import Plan
    from daq.acquisition.recording import Recording, recorded
    from daq.acquisition.target import Target
    from daq.analysis.sources import compare
    from daq.analysis.stored import Store
    from daq.cli.terminal.live import watch
    from daq.cli.terminal.results import say_result

    with Store(db) as store:
        found, results = [], []
        for number, (title, name, resource, settings, count) in enumerate(_STEPS, 1):
            flags = " ".join(f"--{key} {value}" for key, value in settings.items())
            _heading(f"{number}. {title}", f"daq record {resource} {flags} --count {count}", json)
            with connect(resource, **settings) as meter:
                recording = Recording(meter, Plan(count=count), Target(store, f"demo-{name}", numbered=True))
                watch(recording, lambda: False)
            found.append(recorded(recording)[0])
            results.append(found[-1].analyze())
            if not json:
                say_result(results[-1])
        reference, shaft, drifting = (series.name for series in found)
        _heading("4. Do the two voltage series agree?", f"daq compare {reference} {drifting}", json)
        comparison = compare(found[0], found[2])
    if json:
        output.say_json({"series": [result.to_dict() for result in results], "comparison": comparison.to_dict()})
        return
    say_result(comparison)
    output.say("\nAll of that was simulated. What to type next:")
    where = f" --db {shlex.quote(db)}" if db and "://" not in db else ""
    for command in ("list", f"show {shaft} --explain", f"report {drifting} -o report.html", "serve"):
        output.say(f"  daq {command}{where}")
    output.say("With an instrument plugged in:\n  daq scan\n  daq record ADDRESS --count 100")


def _heading(title: str, command: str, quiet: bool) -> None:
    if not quiet:
        output.say(f"\n{title}\n{'=' * len(title)}\n$ {command}\n")
