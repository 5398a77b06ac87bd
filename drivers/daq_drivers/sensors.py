"""Temperature probes: what `--sensor` names, and the probe's own error limit."""

import re
from dataclasses import dataclass

from daq_drivers.accuracy import Accuracy
from daq_drivers.errors import InputError
from daq_drivers.limits import LimitTable
from daq_drivers.settings import Settings

# IEC 60751: ±(a + b·|t|) in K, and the span in °C of a wire-wound thermometer of that class.
_PLATINUM = {
    "AA": (0.1, 0.0017, -50, 250),
    "A": (0.15, 0.002, -100, 450),
    "B": (0.3, 0.005, -196, 600),
    "C": (0.6, 0.01, -196, 600),
}
# IEC 60584-1: the larger of a in K and b·|t|, and the span in °C.
_THERMOCOUPLES = {
    "E": {"1": (1.5, 0.004, -40, 800), "2": (2.5, 0.0075, -40, 900)},
    "J": {"1": (1.5, 0.004, -40, 750), "2": (2.5, 0.0075, -40, 750)},
    **{kind: {"1": (1.5, 0.004, -40, 1000), "2": (2.5, 0.0075, -40, 1200)} for kind in "KN"},
    **{kind: {"1": (1.0, 0.0, 0, 1100), "2": (1.5, 0.0025, 0, 1600)} for kind in "RS"},
    "T": {"1": (0.5, 0.004, -40, 350), "2": (1.0, 0.0075, -40, 350)},
}
KINDS = ("pt100", "pt100-2w", "thermistor", *(f"type-{kind.lower()}" for kind in sorted(_THERMOCOUPLES)))
_LIMIT = re.compile(r"±? ?(\d{1,3}(?:\.\d{1,6})?|\.\d{1,6}) ?(?:K|°C|DEGC)")
_ROOM = 5.0  # K: the terminals are at the room's temperature, which the tables take as 23 ± 5 °C


@dataclass(frozen=True)
class Sensor:
    """A probe with its tolerance class, or with a limit in K from its data sheet or certificate."""

    kind: str
    grade: str = ""
    limit: float = 0.0
    assumed: bool = False

    @classmethod
    def parse(cls, text: str) -> "Sensor":
        kind, _, grade = (part.strip() for part in text.lower().partition(","))
        if kind not in KINDS:
            raise InputError(f"There is no sensor {kind[:40]!r}. Choose from {', '.join(KINDS)}.")
        grade, classes = grade.upper().removeprefix("CLASS").strip(), cls(kind).classes
        if (found := _LIMIT.fullmatch(grade)) and float(found[1]):
            return cls(kind, limit=float(found[1]))
        if grade in classes:
            return cls(kind, grade)
        if classes and not grade:
            return cls(kind, "B" if "B" in classes else "2", assumed=True)
        choices = f"its class ({', '.join(classes)}) or " if classes else ""
        raise InputError(f"After the sensor give {choices}its limit in K, as in --sensor '{kind},0.2 K'.")

    def __str__(self) -> str:
        return f"{self.kind},{self.grade or f'{self.limit:g} K'}"

    @property
    def letter(self) -> str:
        """A thermocouple's type; empty for other probes."""
        return self.kind[-1].upper() if self.kind.startswith("type-") else ""

    @property
    def lowest(self) -> float:
        """The temperature in °C below which the class promises nothing."""
        return self.classes[self.grade][2] if self.grade else -273.15

    @property
    def classes(self) -> dict[str, tuple[float, float, int, int]]:
        return _THERMOCOUPLES[self.letter] if self.letter else _PLATINUM if self.kind.startswith("pt") else {}

    def limits(self, settings: Settings, junction_assumed: bool = False) -> LimitTable:
        """The probe's limit as a table of its own, since its error is independent of the meter's."""
        source = "--sensor" if self.limit else f"IEC {'60584-1' if self.letter else '60751'}, class {self.grade}"
        adders, caveats = [], []
        if self.assumed:
            caveats.append(
                f"The probe was taken to be a {self.kind} of class {self.grade}. Name it and its class or limit, "
                f"as in --sensor {self} or --sensor '{self.kind},0.2 K'."
            )
        if junction_assumed:
            adders.append({"name": "junction taken as 23 °C", "absolute": _ROOM, "source": source, "verified": True})
            caveats.append("The meter cannot measure its reference junction, which adds 5 K. Give --junction.")
        elif "junction" in settings.extra:
            caveats.append("An error in --junction goes into every reading. Add it with --term.")
        if self.kind == "pt100-2w":
            caveats.append("Each 0.1 Ω of the leads reads as 0.26 K more, and is not in the limit. Use --correction.")
        table = {"source": source, "verified": True, "rows": self._rows()}
        accuracy = {"tables": [table], "adders": adders, "caveats": [{"text": text} for text in caveats]}
        return Accuracy.model_validate(accuracy).at(settings, "probe")

    def _rows(self) -> list[dict[str, float]]:
        if self.limit:
            return [{"absolute": self.limit}]
        fixed, slope, _, highest = self.classes[self.grade]
        if self.letter and slope:
            return [{"up_to": fixed / slope, "absolute": fixed}, {"up_to": highest, "pct_reading": 100 * slope}]
        return [{"up_to": highest, "absolute": fixed, "pct_reading": 100 * slope}]
