"""From a problem to its results: the law of propagation (GUM 5.2.2), each result's budget, and its warnings."""

import math
from dataclasses import replace

import numpy as np

from daq.metrology.errors import MetrologyError
from daq.metrology.formulas.covariance import Errors, Spread
from daq.metrology.formulas.estimation import Scatter, estimate
from daq.metrology.formulas.layout import Layout, by_result
from daq.metrology.formulas.monte_carlo import run_trials
from daq.metrology.formulas.pairing import find_groups, side_by_side
from daq.metrology.formulas.problem import Problem
from daq.metrology.formulas.records import Line, Outcome, Pairing, Part, Solution, Used
from daq.metrology.formulas.statement import Interval, checked, linear_interval
from daq.metrology.formulas.verdict import conformity_of
from daq.metrology.remarks import Cautions
from daq.metrology.type_a.moments import Floats

_NOTABLE = 0.25  # of U


def solve(problem: Problem) -> Solution:
    return _Solver(problem).solution()


class _Solver:
    def __init__(self, problem: Problem) -> None:
        self._options = options = problem.options
        if options.method == "monte-carlo" and (options.k or not options.trials):
            flag = "--k" if options.k else "--trials 0"
            raise MetrologyError(f"{flag} does not go with --method monte-carlo. Leave it out.")
        self._layout = layout = Layout.of(problem)
        self._tolerances = by_result(options.tolerance, list(layout.results), "--tolerance")
        groups = find_groups(layout.inputs, layout.paired)
        self._unpaired = side_by_side(list(layout.inputs.values()), groups)
        self._inputs, self._scatters = estimate(layout.inputs, groups)
        self._values = [one.value for one in self._inputs]
        self._model = layout.model({place: one.value for place, one in enumerate(self._inputs) if one.is_exact})
        self._estimates = self._model.estimates(self._values)
        self._errors = Errors(self._inputs, self._scatters, layout.correlations)
        self._sizes: Floats = np.array([unit.factor for unit in self._model.units])

    def solution(self) -> Solution:
        results = self._layout.results
        spreads = [self._spread(place) for place in results.values()]
        outputs = [self._outcome(*named, spread) for named, spread in zip(results.items(), spreads, strict=True)]
        return Solution(
            outputs=tuple(outputs),
            correlation=tuple(tuple(1.0 if a is b else a.correlation(b) for b in spreads) for a in spreads),
            inputs=tuple(
                Used(x.name, x.input.sample.name, unit.text, x.value, x.n, x.type_a, x.terms, tuple(x.cautions))
                for x, unit in zip(self._inputs, self._model.units, strict=False)
            ),
            paired=tuple(self._pairing(scatter) for scatter in self._scatters if len(self._origins(scatter)) > 1),
        )

    def _slopes(self, place: int) -> Floats:
        """By each quantity, in their own units."""
        return self._estimates[place].slopes * self._sizes / self._model.units[place].factor

    def _spread(self, place: int) -> Spread:
        slopes = self._slopes(place)[: len(self._inputs)]
        return self._errors.spread(np.where(np.isfinite(slopes), slopes, 0))

    def _value(self, place: int) -> float:
        if place < len(self._inputs):
            return self._values[place]
        return self._model.in_own_unit(place, self._estimates[place].value)

    def _outcome(self, name: str, place: int, spread: Spread) -> Outcome:
        options, unit, cautions = self._options, self._model.units[place].text, Cautions()
        needs = [n for n in self._model.needs(place) if n < len(self._inputs)]
        uncertain = [n for n in needs if not self._inputs[n].is_exact]
        if options.method != "monte-carlo":
            self._refuse_corners(name, place, uncertain)
        interval, summary = linear_interval(self._value(place), spread, unit, options), None
        if options.trials and uncertain:
            trials = run_trials(self._model, place, self._values, interval.value, spread, options.trials, options.seed)
            interval, summary = checked(name, interval, trials, spread, unit, options, cautions)
        self._warn_of_correlation(spread, needs, cautions)
        scatters = [scatter for scatter in self._scatters if set(scatter.places) & set(needs)]
        for scatter in scatters:
            self._warn_of_curvature(place, interval, scatter, cautions)
        is_last = name == list(self._layout.results)[-1]
        tolerance = self._tolerances.get(name) or (self._tolerances.get(None) if is_last else None)
        judged = options.of_result(tolerance).but(**{} if tolerance or not self._tolerances else {"guard_band": None})
        rows = [self._rows(place, scatter, scatter.every) for scatter in scatters if tolerance]
        conformity = conformity_of(interval, spread.u_b, judged, unit, [self._inputs[n] for n in needs], rows, cautions)
        return Outcome(
            name=name,
            formula=self._model.equations[place - len(self._inputs)].formula.expression,
            unit=unit,
            value=interval.value,
            result=interval.statement,
            budget=self._budget(place, spread),
            monte_carlo=summary,
            conformity=conformity,
            cautions=tuple(cautions),
            needs=tuple(self._inputs[n].name for n in needs),
            parts=tuple(
                Part(
                    u, block.dof, tuple(self._inputs[n].name for n in needs if block.mixing[n].any()), block.is_scatter
                )
                for block in spread.blocks
                if (u := block.u(spread.slopes))
            ),
        )

    def _refuse_corners(self, name: str, place: int, uncertain: list[int]) -> None:
        for n in uncertain:
            if not math.isfinite(self._estimates[place].slopes[n]):
                cause = f"{name} has no derivative by {self._inputs[n].name} at these values"
                raise MetrologyError(f"{cause}, so the GUM's law does not apply. Use --method monte-carlo.")

    def _budget(self, place: int, spread: Spread) -> tuple[Line, ...]:
        slopes, total, lines = self._slopes(place), spread.combined[0], []
        for name, given in self._layout.given.items():
            if given in self._model.needs(place):
                own = self._spread(given)
                line = Line(name, self._value(given), self._model.units[given].text, *own.combined, None, None, None)
                if math.isfinite(c := float(slopes[given])):
                    share = c * spread.covariance(own.slopes) / total / total + 0.0 if total else None
                    line = replace(line, sensitivity=c + 0.0, contribution=abs(c) * line.u, share=share)
                lines.append(line)
        return tuple(sorted(lines, key=lambda line: (-(line.share or 0), -(line.contribution or 0))))

    def _rows(self, place: int, scatter: Scatter, readings: Floats) -> Floats:
        """The result on each of a group's occasions, with the other inputs at their values."""
        columns = {needed: np.full(1, value) for needed, value in enumerate(self._values)}
        columns.update(zip(scatter.places, readings, strict=True))
        return np.broadcast_to(self._model.evaluate(place, columns), readings.shape[1])

    def _warn_of_curvature(self, place: int, interval: Interval, scatter: Scatter, cautions: Cautions) -> None:
        """GUM 4.1.4: the mean of a power is not the product of the means."""
        means = np.array([[self._values[member]] for member in scatter.places])
        with np.errstate(all="ignore"):
            shift = float((self._rows(place, scatter, means + scatter.deviations) - interval.value).mean())
        if interval.statement.method == "gum" and abs(shift) > _NOTABLE * interval.statement.expanded > 0:
            cautions.add("curved", shift=shift)

    def _warn_of_correlation(self, spread: Spread, needs: list[int], cautions: Cautions) -> None:
        names = [one.name for one in self._inputs]
        meters: dict[tuple[object, bool], dict[str, None]] = {}
        for a, b, shared in self._errors.assumptions(spread.slopes):
            meters.setdefault((self._inputs[a].input.meter, shared), {}).update(dict.fromkeys((names[a], names[b])))
        for (_, shared), members in meters.items():
            pair = ",".join(list(members)[:2])
            cautions.add("same-meter/shared" if shared else "same-meter/independent", names=tuple(members), pair=pair)
        for a, b in self._unpaired:
            if a in needs and b in needs:
                cautions.add("not-paired", a=names[a], b=names[b])
        for one in (self._inputs[n] for n in needs):
            if one.whole and one.alone > (one.input.times is not None):  # a stop may fall within a step
                cautions.add("no-partner", name=one.name, count=one.alone, n=one.whole.n_total)

    def _origins(self, scatter: Scatter) -> dict[object, int]:
        """The row of each quantity of a group. One that has two names comes once."""
        rows = reversed(list(enumerate(scatter.places)))
        return {self._inputs[place].input.origin: row for row, place in rows}

    def _pairing(self, scatter: Scatter) -> Pairing:
        rows = sorted(self._origins(scatter).values())
        with np.errstate(all="ignore"):
            matrix = np.atleast_2d(np.corrcoef(scatter.deviations[rows])).tolist()
        lags = scatter.lags
        return Pairing(
            tuple(self._inputs[scatter.places[row]].name for row in rows),
            scatter.deviations.shape[1],
            tuple(tuple(r if r == r else None for r in row) for row in matrix),
            None if lags is None else float(np.median(lags)),
            None if lags is None else float(lags.max()),
        )
