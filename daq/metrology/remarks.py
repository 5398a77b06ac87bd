"""What the metrology has to say besides its figures. The words for it are in `daq.text`."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Remark:
    """A warning, a test's note or a line of working. `key` is a code, or `code/case` where a code has several."""

    key: str
    figures: Mapping[str, object] = field(default_factory=dict, hash=False)

    @property
    def code(self) -> str:
        return self.key.partition("/")[0]


def remark(key: str, **figures: object) -> Remark:
    return Remark(key, figures)


class Cautions(list[Remark]):
    """The warnings gathered during one analysis, each once."""

    def add(self, key: str, **figures: object) -> None:
        if (caution := Remark(key, figures)) not in self:
            self.append(caution)
