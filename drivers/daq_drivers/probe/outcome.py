"""What a probe found."""

from dataclasses import asdict, dataclass, field

from daq_drivers.settings import RequestKeywords


@dataclass
class Trial:
    """One set of settings, or one spell of listening. `frames` pairs each frame with its decoding."""

    settings: RequestKeywords
    readings: list[str] = field(default_factory=list)
    frames: list[tuple[str, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problem: str | None = None

    @property
    def agrees(self) -> bool:
        return self.problem is None

    def __str__(self) -> str:
        """As the flags of `daq record`."""
        words = []
        for name, value in self.settings.items():
            flag = f"--{'no-' * (value is False)}{name.replace('_', '-')}"
            text = f"{value:g}" if isinstance(value, float) else repr(value) if " " in str(value) else str(value)
            if value is not None:
                words.append(flag if isinstance(value, bool) else f"{flag} {text}")
        return " ".join(words) or "as it is set"


@dataclass
class Probe:
    """`untried` counts the trials that were left out after the instrument was lost."""

    model: str
    identity: dict[str, str]
    simulated: bool
    trials: list[Trial] = field(default_factory=list)
    untried: int = 0

    @property
    def agrees(self) -> bool:
        return bool(self.trials) and not self.untried and all(trial.agrees for trial in self.trials)

    def to_dict(self) -> dict[str, object]:
        trials = [asdict(trial) | {"agrees": trial.agrees} for trial in self.trials]
        return asdict(self) | {"agrees": self.agrees, "trials": trials}
