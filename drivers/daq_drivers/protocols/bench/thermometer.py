"""A bench meter's temperature function: which probe, and where a thermocouple's reference junction is."""

from daq_drivers.errors import InputError
from daq_drivers.limits import LimitTable
from daq_drivers.model import Model
from daq_drivers.protocols.bench.sections import Temperature
from daq_drivers.sensors import Sensor
from daq_drivers.settings import Request, Settings

_ROOM = 23.0


class Thermometer:
    def __init__(self, model: Model, offered: Temperature | None, request: Request) -> None:
        if offered is None:
            raise InputError(f"{model.origin}: options.temperature: the function temp needs it. Add it.")
        self.sensor = Sensor.parse(request.sensor or offered.kinds[0])
        if self.sensor.kind not in offered.kinds:
            raise InputError(f"{model.name} takes no {self.sensor.kind}. Choose from {', '.join(offered.kinds)}.")
        if request.junction is not None and not (self.sensor.letter and offered.junction):
            raise InputError(f"{model.name} has no junction to set for a {self.sensor.kind}. Leave out --junction.")
        self._assumed = bool(self.sensor.letter) and request.junction is None and not offered.measures_junction
        self._junction = _ROOM if self._assumed else request.junction
        self.commands = offered.commands(self.sensor, self._junction)

    def stored(self) -> dict[str, str | float | bool]:
        junction = {} if self._junction is None else {"junction": float(self._junction)}
        return {"sensor": str(self.sensor), **junction}

    def limits(self, settings: Settings) -> LimitTable:
        return self.sensor.limits(settings, self._assumed)


def thermometer_for(function: str, model: Model, offered: Temperature | None, request: Request) -> Thermometer | None:
    if function == "temp":
        return Thermometer(model, offered, request)
    if request.sensor or request.junction is not None:
        raise InputError(f"--sensor and --junction are for temperature, not {function}. Give --function temp.")
    return None
