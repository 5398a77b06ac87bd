"""Without a checksum, a damaged frame can be valid. Its neighbours then tell: `2.34` between `12.34` and `12.35`."""

from collections import deque
from collections.abc import Callable, Collection, Iterable
from decimal import Decimal
from enum import Enum, auto
from typing import Generic, NamedTuple, TypeVar

from daq_drivers.errors import BadReply

T = TypeVar("T")

_REMEMBERED = 8
_FAR = 10  # a jump of more than so many times the neighbours' spread is no noise
_FAR_AT_FIRST = 50  # two neighbours can agree by chance
_WARY_FOR = 16  # good frames after a dropped one
_RUN_WHEN_WARY = 4
_MOST_DROPPED = 50


class Layout(Enum):
    """What the grammar leaves open."""

    CHECKED = auto()  # a checksum guards it, but a turning dial can still pair old digits with a new range
    FIXED = auto()  # nothing: a byte more or less spoils the frame
    PADDED = auto()  # the number's width, which one instrument never changes
    FREE = auto()  # the width follows the value
    TRIMMED = auto()  # and trailing zeros may be left out
    RANGED = auto()  # or the decimals follow the meter's range


class Shape(NamedTuple):
    """A frame's number, and how it was written."""

    value: Decimal
    step: Decimal
    width: int = 0  # padded: the characters of the number; free: the digits before its point
    kind: object = None  # only frames of one kind are neighbours
    unsure: bool = False  # the instrument also sends such a frame between two ranges

    def written_like(self, other: "Shape") -> bool:
        return (self.step, self.width, self.value < 0) == (other.step, other.width, other.value < 0)


class Neighbours(Generic[T]):
    """Holds an odd frame back until the next ones show whether it began something new. If not, it is dropped.

    At a button there is no next frame to wait for: the odd one is dropped at once, and its repetition counts.
    """

    def __init__(
        self, shape_of: Callable[[T], Shape | None], layout: Layout, notify: Callable[[str, str], None], pushed: bool
    ) -> None:
        self.layout = layout
        self.on_odd_start: Callable[[], None] = lambda: None  # the very first frame has proved to be the odd one
        self._shape_of = shape_of
        self._notify = notify
        self._pushed = pushed
        self._recent: deque[Shape] = deque(maxlen=_REMEMBERED)
        self._held: list[tuple[T, Shape]] = []
        self._ready: deque[T] = deque()
        self._passed = self._wary = self._dropped = 0

    def forget_waiting(self) -> None:
        """Drop the frames that were read ahead. The known shape stays."""
        self._ready.clear()
        if not self._pushed:
            self._held.clear()

    def next(self, fetch: Callable[[], T]) -> T:
        while not self._ready:
            if self._dropped >= _MOST_DROPPED:
                self._dropped = 0
                raise BadReply("No two lines in a row have the same shape. Close other programs that use the port.")
            self._take(fetch())
        return self._ready.popleft()

    def _take(self, frame: T) -> None:
        shape = self._shape_of(frame)
        if self._held and (shape is None or shape.kind != self._held[0][1].kind):
            self._release(lambda _: False)
        if shape is None:
            self._passed += 1
            self._ready.append(frame)
            return
        if self._recent and shape.kind != self._recent[-1].kind:
            self._recent.clear()
        if self._is_odd(shape):
            self._hold(frame, shape)
            return
        if self._held:
            self._release(lambda held: self._was_in_motion(held, shape))
        self._accept(frame, shape)

    def _is_odd(self, shape: Shape) -> bool:
        if not self._recent:
            return shape.unsure
        last = self._recent[-1]
        if shape.written_like(last) or (self.layout is Layout.CHECKED and shape.step == last.step):
            return False
        if (shape.unsure and shape.step != last.step) or (self.layout is Layout.PADDED and shape.width != last.width):
            return True
        if self._is_free and shape.step != last.step:
            return not self._may_differ_in_step(shape, self._recent)
        if _is_near(shape.value, self._recent):
            return False
        if (
            self._pushed and shape.step == last.step
        ):  # the next part may be of any size, but hardly with the same decimals
            return self._is_free and shape.width != last.width and self._has_same_decimals(shape, last)
        # Otherwise only the same digits with another point or sign are a mark of damage.
        counts = [Shape(abs(each.value) / each.step, Decimal(1)) for each in self._recent if each.step == last.step]
        return self._is_free or _is_near(abs(shape.value) / shape.step, counts, _FAR)

    @property
    def _is_free(self) -> bool:
        return self.layout in (Layout.FREE, Layout.TRIMMED, Layout.RANGED)

    def _may_differ_in_step(self, shape: Shape, around: Collection[Shape]) -> bool:
        """Whether the instrument has a reason for other decimals: a trailing zero, or noise that spans its ranges."""
        values, steps, *_ = zip(*around, strict=True)
        if self.layout is Layout.RANGED:
            is_noisy = max(values) - min(values) >= _FAR * max(shape.step, *steps)
            return is_noisy and _is_near(shape.value, around)
        if self.layout is not Layout.TRIMMED:
            return False
        if len(self._recent) < 3:
            return bool(abs(shape.value - values[-1]) <= _FAR * max(shape.step, *steps))
        margin = max(values) - min(values) + min(steps)
        return bool(
            shape.step >= min(steps) and (self._pushed or min(values) - margin <= shape.value <= max(values) + margin)
        )

    def _has_same_decimals(self, shape: Shape, other: Shape) -> bool:
        decimals = abs(shape.value) % 1
        return bool(decimals) and abs(decimals - abs(other.value) % 1) <= 3 * other.step

    def _was_in_motion(self, held: Shape, after: Shape) -> bool:
        """Neighbours that differ much themselves prove nothing against the frame between them."""
        around = [*self._recent, after]
        if held.unsure or not self._recent or (self.layout is Layout.PADDED and held.width != after.width):
            return False
        if held.step != (after if self._is_free else around[-2]).step:
            return self._may_differ_in_step(held, around)
        return _is_near(held.value, around)

    def _hold(self, frame: T, shape: Shape) -> None:
        self._held.append((frame, shape))
        needed = _RUN_WHEN_WARY if self._wary and not self._pushed else 2
        if self._is_free and needed == 2 and len(self._held) > 1 and not self._pushed:
            same_step = self._recent and shape.step == self._recent[-1].step
            needed = 2 if same_step or _is_near(shape.value, [self._held[-2][1]]) else 3
        run = [each for _, each in self._held[-needed:]]
        if len(run) < needed or any(each.step != shape.step or each.width != shape.width for each in run):
            if self._pushed:
                self._report(shape, "Measure that part again.")
            if len(self._held) > _REMEMBERED:
                self._drop(self._held.pop(0)[1])
            return
        is_steady = not self._is_free or _is_near(shape.value, run[:1])
        if self._passed == len(self._recent) == 1 and is_steady and self._looks_damaged(self._recent[0], shape):
            self.on_odd_start()
        self._held.pop()
        self._recent.clear()
        moving = self._is_free and not self._wary
        self._release(
            lambda held: (
                (moving or held.width == shape.width)
                if held.step == shape.step
                else self._may_differ_in_step(held, run)
            )
        )
        self._accept(frame, shape)

    def _looks_damaged(self, first: Shape, usual: Shape) -> bool:
        if not self._is_free:
            return first.width != usual.width
        if first.step != usual.step:
            return self.layout is Layout.FREE or (first.step == 1 and not _is_near(first.value, [usual]))
        return self._has_same_decimals(first, usual)

    def _release(self, is_good: Callable[[Shape], bool]) -> None:
        held, self._held = self._held, []
        for frame, shape in () if self._pushed else held:
            self._accept(frame, shape) if is_good(shape) else self._drop(shape)

    def _accept(self, frame: T, shape: Shape) -> None:
        self._recent.append(shape)
        self._ready.append(frame)
        self._passed += 1
        self._wary, self._dropped = max(self._wary - 1, 0), 0

    def _drop(self, shape: Shape) -> None:
        if not self._pushed:
            self._wary = 0 if shape.unsure else _WARY_FOR
            self._dropped += 1
            self._report(shape, "If this recurs, check the cable, and that no other program uses the port.")

    def _report(self, shape: Shape, advice: str) -> None:
        self._notify(
            "gap", f"Dropped a reading of {shape.value:f}, which was not written like its neighbours. {advice}"
        )


def _is_near(value: Decimal, around: Iterable[Shape], far: int | None = None) -> bool:
    values, steps, *_ = zip(*around, strict=True)
    spread = max(values) - min(values)
    reach = max(spread * (far or (_FAR if len(values) > 2 else _FAR_AT_FIRST)), steps[-1] * _FAR)
    return bool(abs(value - values[-1]) <= reach)
