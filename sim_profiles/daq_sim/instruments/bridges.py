"""Lines in the layout of a user's own pattern."""

import re
from collections.abc import Iterator
from decimal import Decimal

from daq_sim.errors import SimError
from daq_sim.examples import example

_STEPS = ("0.01", "0.001", "0.1", "0.0001", "0.00001")


class Layout:
    """Finds a way to write a length so that the pattern takes it."""

    def __init__(self, pattern: str) -> None:
        try:
            self._pattern = re.compile(pattern, re.ASCII)
        except re.error as error:
            raise SimError(f"options.pattern is not a regular expression: {error}. Correct the model file.") from None

    def step(self) -> str:
        """The usual display step, or the nearest that the pattern allows."""
        for step in _STEPS:
            if self.written(Decimal("12.34").quantize(Decimal(step)), inch=False, channel=1):
                return step
        raise SimError(f"A twin cannot write a length as {self._pattern.pattern!r}. Simplify the pattern.")

    def written(self, shown: Decimal, *, inch: bool, channel: int) -> str | None:
        pattern = self._pattern
        for groups in self._spellings(shown, inch):
            for unit in ("in", "inch", "IN") if inch else ("mm", "MM"):
                for number in (str(channel), f"{channel:02d}"):
                    texts = groups | {"unit": unit, "channel": number}
                    line = example(pattern.pattern, texts) if pattern.groups else texts["value"]
                    if pattern.fullmatch(line):
                        return line
        return None

    def _spellings(self, shown: Decimal, inch: bool) -> Iterator[dict[str, str]]:
        names = self._pattern.groupindex
        if "word" in names:
            word = round(abs(shown) / Decimal("0.0005" if inch else "0.01")) | (shown < 0) << 20 | inch << 23
            yield from ({"word": f"{word:06{case}}"} for case in "Xx")
            return
        for width in (1, *range(4, 13)):
            for sign in "-" if shown < 0 else ("", "+", " "):
                for digits in dict.fromkeys(f"{abs(shown):0{width}f}".replace(".", point) for point in ".,"):
                    value = digits if "sign" in names else sign + digits
                    yield {"sign": sign, "value": value} | ({} if names else {"": value})
