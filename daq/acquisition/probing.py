"""`daq.probe`: a driver tried on the instrument at an address."""

from __future__ import annotations

import os
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from daq.acquisition.connection import Connection
from daq.acquisition.served import is_served
from daq.common.errors import InputError
from daq.options.keywords import make_request
from daq_drivers.model import Model
from daq_drivers.probe.outcome import Probe, Trial
from daq_drivers.probe.probing import Prober
from daq_drivers.settings import Request, RequestKeywords

if TYPE_CHECKING:
    from daq_sim import Twin

_MOST_READINGS = 10_000


def probe(
    resource: str | Twin,
    *,
    yes: bool = False,
    count: int = 10,
    output: str | os.PathLike[str] | None = None,
    **settings: Unpack[RequestKeywords],
) -> Probe:
    """Try everything that the model claims. The keyword arguments are named after the flags of `daq probe`.

    A bench meter is reset and switched through its functions, so disconnect its leads and give `yes=True`.
    """

    def consent(model: Model, trials: int) -> None:
        if model.kind == "bench" and not yes:
            raise InputError(f"A probe changes the settings of the {model.name}. Disconnect its leads; give yes=True.")

    return run_probe(resource, make_request(settings), count, Path(output) if output else None, consent)


def run_probe(
    resource: str | Twin,
    request: Request,
    count: int,
    output: Path | None,
    consent: Callable[[Model, int], None],
    on_trial: Callable[[Trial], None] = lambda trial: None,
) -> Probe:
    """`consent` is called before anything is changed, and raises to refuse. An interrupted probe is written too."""
    if not (isinstance(count, int) and 1 <= count <= _MOST_READINGS):
        raise InputError(f"--count must be a whole number from 1 to {_MOST_READINGS:,}, not {count!r}.")
    if output and (output.is_dir() or not os.access(output if output.exists() else output.parent, os.W_OK)):
        raise InputError(f"Cannot write {output}. Give a file in a folder that exists.")
    unopened = Connection(resource, request)
    simulated = bool(unopened.twin) or is_served(unopened.resource)
    with closing(Prober(unopened.link, unopened.request, count, simulated)) as prober:
        model, plan = prober.meet()
        consent(model, len(plan))
        try:
            return prober.run(on_trial)
        finally:
            if output and prober.probe.trials:
                output.write_text(prober.conversation(), "ascii")
