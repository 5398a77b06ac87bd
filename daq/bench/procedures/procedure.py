"""The procedure for a model or a tool."""

from daq.bench.procedures.gauges import gauge_procedure
from daq.bench.procedures.meters import meter_procedure
from daq.bench.schema import Ceiling
from daq.common.errors import InputError
from daq_drivers.catalogue import find_model
from daq_drivers.gauge_tools import find_gauge, gauges

_MOST = {"volts": 1000, "amps": 20}


def procedure(
    model: str,
    *,
    reference: str | None = None,
    gauge: str | None = None,
    max_volts: float | None = None,
    max_amps: float | None = None,
) -> str:
    """A bench file that calibrates a meter or a tool. Keywords are named after the flags of `daq models`."""
    limits = {key: value for key, value in (("volts", max_volts), ("amps", max_amps)) if value is not None}
    for key, value in limits.items():
        if not 0 < value <= _MOST[key]:
            raise InputError(f"--max-{key} cannot be {value:g}. Give a number above 0 and up to {_MOST[key]}.")
    found = None if model.lower() in {tool.id for tool in gauges()} else find_model(model)
    if found and found.kind != "gauge":
        if gauge:
            raise InputError(
                f"--gauge names the tool on a gauge's interface, and {found.name} is a meter. Leave it out."
            )
        better = (find_model(reference), reference) if reference else None
        return meter_procedure(found, model, Ceiling(**limits), better)
    if reference or limits:
        raise InputError("--reference, --max-volts and --max-amps are for meters. Leave them out.")
    if found and not gauge:
        raise InputError(f"{found.name} is an interface. Name the tool on it with --gauge; `daq models` lists them.")
    whole = find_gauge(gauge or model).id.removesuffix("-inside").removesuffix("-depth")  # it has steps for each face
    return gauge_procedure(find_gauge(whole), model if found else None)
