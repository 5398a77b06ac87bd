"""The inputs' errors, and how they add up in a result: GUM 5.2.2, in blocks that are independent of each other.

Each block is one term of the Welch-Satterthwaite formula, after Willink, Metrologia 44 (2007) 340.
"""

import math
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from daq.metrology.errors import MetrologyError
from daq.metrology.formulas.estimation import STATED, Measured, Scatter
from daq.metrology.inputs.distributions import parse_distribution
from daq.metrology.inputs.options import Options
from daq.metrology.result.methods import welch_satterthwaite
from daq.metrology.series.full import analyze_sample
from daq.metrology.type_a.evaluation import TypeA
from daq.metrology.type_a.moments import Floats
from daq.metrology.type_b.records import Term

_ROUNDING = 1e-9
_CANCELLED = 1e-14  # of the contributions: what rounding leaves of a difference that is really zero


@dataclass(frozen=True, eq=False)
class Block:
    """The inputs' errors are `mixing` times independent errors of these `shapes`, each with a variance of 1."""

    mixing: Floats  # a row for each input, in its unit
    shapes: Sequence[str]
    dof: float
    is_scatter: bool = False

    def u(self, slopes: Floats) -> float:
        u = math.hypot(*(slopes @ self.mixing))
        return u if u > _CANCELLED * (np.abs(slopes) @ np.abs(self.mixing)).sum() else 0.0


@dataclass(frozen=True, eq=False)
class Spread:
    """A result's uncertainty. `slopes` are its derivatives by the inputs, each in its own unit."""

    slopes: Floats
    blocks: Sequence[Block]

    @property
    def combined(self) -> tuple[float, float]:
        """u and its effective degrees of freedom."""
        return welch_satterthwaite((block.u(self.slopes), block.dof) for block in self.blocks)

    @property
    def u_b(self) -> float:
        return math.hypot(*(block.u(self.slopes) for block in self.blocks if not block.is_scatter))

    def covariance(self, other: Floats) -> float:
        """With a quantity of these slopes."""
        return math.fsum(float((other @ block.mixing) @ (self.slopes @ block.mixing)) for block in self.blocks)

    def correlation(self, other: "Spread") -> float | None:
        """With another result. Where the two rest on different assumptions, it lies between what each would give."""
        if not (self.combined[0] and other.combined[0]):
            return None
        a, b = (Spread(one.slopes, [*self.blocks, *other.blocks]) for one in (self, other))
        r = a.covariance(b.slopes) / math.sqrt(a.covariance(a.slopes)) / math.sqrt(b.covariance(b.slopes))
        return max(-1.0, min(1.0, r))


class Errors:
    """All that is known of the inputs' errors. `stated` correlations are by the inputs' places."""

    def __init__(
        self, inputs: Sequence[Measured], scatters: Sequence[Scatter], stated: Mapping[tuple[int, int], float]
    ) -> None:
        self._inputs, self._scatters = inputs, scatters
        found: dict[tuple[Hashable, str, int], dict[int, Term]] = {}
        for place, one in enumerate(inputs):
            for number, term in enumerate(one.terms):
                repeat = sum(before.name == term.name for before in one.terms[:number])
                if term.u:
                    found.setdefault((one.input.origin, term.name, repeat), {})[place] = term
        self._terms = [next(iter(uses.items())) for uses in found.values()]
        self._sizes = np.zeros((len(inputs), len(found)))
        for column, uses in enumerate(found.values()):
            self._sizes[list(uses), column] = [term.u for term in uses.values()]
        self._known = np.eye(len(found))
        self._open = {pair for pair in combinations(range(len(found)), 2) if self._of_one_meter(*pair)}
        for pair, r in stated.items():
            self._state(*pair, r)

    def spread(self, slopes: Floats) -> Spread:
        return Spread(slopes, [*self._scatter_blocks(slopes), *self._type_b_blocks(slopes, self._correlation(slopes))])

    def assumptions(self, slopes: Floats) -> Iterator[tuple[int, int, bool]]:
        """The places of inputs from one meter whose correlation is not stated, and whether it was taken as 1."""
        weights = slopes @ self._sizes
        for a, b in sorted(self._open):
            if weights[a] and weights[b]:
                yield self._terms[a][0], self._terms[b][0], bool(weights[a] * weights[b] > 0)

    def _of_one_meter(self, a: int, b: int) -> bool:
        (first, term), (second, other) = self._terms[a], self._terms[b]
        meter = self._inputs[first].input.meter
        return meter is not None and meter == self._inputs[second].input.meter and term.name == other.name != STATED

    def _state(self, first: int, second: int, r: float) -> None:
        """Of two from one meter, r is that of its error. Otherwise it is that of all their type B terms."""
        a, b = self._inputs[first], self._inputs[second]
        if a.input.origin == b.input.origin:
            raise MetrologyError(f"{a.name} and {b.name} are one quantity already. Leave out --correlate for them.")
        for one, sizes in ((a, self._sizes[first]), (b, self._sizes[second])):
            if not sizes.any():
                advice = "Give it one, such as u=0.01. For readings that were taken together, use --paired."
                raise MetrologyError(f"--correlate is for type B errors, and {one.name} has none. {advice}")
        shares = np.outer(*(self._sizes[place] / math.hypot(*self._sizes[place]) for place in (first, second)))
        shares += shares.T
        if shared := {pair for pair in self._open if shares[pair]}:
            self._open -= shared
            for i, j in shared:
                self._known[i, j] = self._known[j, i] = r
        else:
            self._known += r * shares

    def _correlation(self, slopes: Floats) -> Floats:
        """One meter's error is taken as shared where that adds to the result's, and never so that it cancels."""
        matrix, weights = self._known.copy(), slopes @ self._sizes
        for a, b in self._open:
            matrix[a, b] = matrix[b, a] = weights[a] * weights[b] > 0
        if len(matrix) and np.linalg.eigvalsh(matrix)[0] < -_ROUNDING:
            also = " Of inputs from one meter, state every pair." * bool(self._open)
            raise MetrologyError(f"The correlations of --correlate contradict each other. Check them.{also}")
        return matrix

    def _type_b_blocks(self, slopes: Floats, matrix: Floats) -> Iterator[Block]:
        left, weights = set(range(len(matrix))), slopes @ self._sizes
        while left:
            members = [min(left)]
            for member in members:
                members += [other for other in np.flatnonzero(matrix[member]).tolist() if other not in members]
            left -= set(members)
            terms = [self._terms[member][1] for member in members]
            felt = [term for term, member in zip(terms, members, strict=True) if weights[member]]
            yield Block(
                self._sizes[:, members] @ _cholesky(matrix[np.ix_(members, members)]),
                [parse_distribution(term.distribution).shape for term in terms],
                min(term.dof for term in felt or terms),
            )

    def _scatter_blocks(self, slopes: Floats) -> Iterator[Block]:
        """V = the readings' covariance over n, widened as type A finds for the result worked out row by row."""
        for scatter in self._scatters:
            count, n = scatter.deviations.shape
            if not scatter.deviations.any():
                continue
            mixing = np.zeros((len(self._inputs), min(count, n)))
            mixing[scatter.places] = np.transpose(np.linalg.qr(scatter.deviations.T, "r")) / math.sqrt(n * (n - 1))
            white = Block(mixing, ["normal"] * min(count, n), n - 1, is_scatter=True)
            felt = [place for place in scatter.places if slopes[place] and mixing[place].any()]
            if len(felt) > 1 and (u := white.u(slopes)):
                found = [(self._type_a(scatter, slopes[scatter.places] @ scatter.deviations / u), 1.0)]
            else:
                plain = {place: math.hypot(*mixing[place]) for place in felt or scatter.places}
                found = [(self._inputs[place].type_a, u) for place, u in plain.items() if u]
            widening = max((type_a.u or 0.0) / u for type_a, u in found)
            yield replace(white, mixing=mixing * widening, dof=min(type_a.dof or n - 1 for type_a, _ in found))

    def _type_a(self, scatter: Scatter, values: Floats) -> TypeA:
        independent = all(self._inputs[place].input.sample.options.independent for place in scatter.places)
        options = Options(outliers="none", independent=independent)
        bare = replace(scatter.sample, values=values, options=options, ranges=None, table=None, resolutions=None)
        return analyze_sample(bare).type_a


def _cholesky(matrix: Floats) -> Floats:
    """Also of a singular matrix, which NumPy refuses. With r = 1 the second error is then the first."""
    lower = np.zeros_like(matrix)
    for j in range(len(matrix)):
        rest = matrix[j:, j] - lower[j:, :j] @ lower[j, :j]
        if rest[0] > 1e-15:
            lower[j:, j] = rest / math.sqrt(rest[0])
    return lower
