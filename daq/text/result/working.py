"""The working behind a result, step by step, with the numbers put in."""

import math
from collections.abc import Iterator

from daq.metrology.checks.outliers import Step
from daq.metrology.inputs.distributions import parse_distribution
from daq.metrology.result.convolution import student_factor
from daq.metrology.result.methods import LAST_STUDENT_DOF
from daq.metrology.result.records import Evaluation, Statement
from daq.metrology.type_a.evaluation import ALWAYS_FROM
from daq.metrology.type_b.records import Term
from daq.text.checks import figures_of, note_of
from daq.text.remarks import say
from daq.text.result.point import point_working
from daq.text.result.printout import PAGE, Page, wrapped
from daq.text.result.wording import amount, conformity_text, coverage, figure, percent, tolerance_text, value_digits

_DIVISORS = {"rectangular": "√3", "triangular": "√6", "arcsine": "√2"}


def explain(result: Evaluation, page: Page = PAGE) -> str:
    """Numbered steps that a reader can follow with a calculator."""
    if result.result is None:
        return "There is no reading to work with."
    working = _Working(result, result.result)
    steps = {
        "Gross errors": working.gross_errors(),
        "Mean and standard deviation": working.moments(),
        "Type A uncertainty": working.type_a(),
        "Type B uncertainty": working.type_b(),
        f"The interval, by the {result.result.method} method": working.interval(),
        "Rounding": working.rounding(),
        "Checks": working.checks(),
        "Calibration": point_working(result.calibration, result.unit) if result.calibration else (),
        "Conformity": working.conformity(),
    }
    filled = [(title, lines) for title, step in steps.items() if (lines := wrapped(step, "   ", page))]
    blocks = (wrapped([f"{number}. {title}"], "", page) + lines for number, (title, lines) in enumerate(filled, 1))
    return "\n\n".join(map("\n".join, blocks))


def _f(value: float | None) -> str:
    return figure(value, 6)


def _round(step: Step) -> str:
    return (
        f"n = {step.n}: |{step.value:.12g} − {step.mean:.12g}| / {step.std:.6g} = {step.statistic:.4g}, "
        f"critical {step.critical:.4g}: {'left out' if step.rejected else 'kept'}"
    )


class _Working:
    def __init__(self, result: Evaluation, statement: Statement) -> None:
        self._result, self._statement = result, statement
        self._terms: tuple[Term, ...] = result.type_b.terms if result.type_b else ()
        self._u_a = result.type_a.u or 0.0
        self._p = percent(statement.confidence)
        self._mean = figure(result.mean, value_digits(result))

    def _q(self, value: float | None) -> str:
        return amount(self._result, value, 6)

    def gross_errors(self) -> Iterator[str]:
        screening, options = self._result.screening, self._result.options
        if screening and screening.steps:
            if screening.rule == "3sigma":
                yield "The most distant reading against the others: |x − mean| / s, with their s or the known σ."
            else:
                yield f"The most distant reading, |x − mean| / s, against Grubbs's value at α = {options.alpha:g}."
            yield from map(_round, screening.steps)
            if any(step.statistic > step.critical and not step.rejected for step in screening.steps):
                yield "A reading is kept all the same if the display's step explains it, or if it is part of a run."

    def moments(self) -> Iterator[str]:
        result, n = self._result, self._result.n
        if result.options.correction:
            yield f"Each reading is corrected by {self._q(result.options.correction)}."
        digits = value_digits(result)
        total = figure((result.mean or 0.0) * n, digits)
        yield f"mean = Σx / n = {total} / {n} = {amount(result, result.mean, digits)}"
        if result.std is not None:
            yield f"s = √(Σ(x − mean)² / (n − 1)) = √({_f(result.std**2 * (n - 1))} / {n - 1}) = {self._q(result.std)}"

    def type_a(self) -> Iterator[str]:
        type_a, n, s = self._result.type_a, self._result.n, self._result.std
        if s is None:
            yield "One reading shows no scatter, so the result rests on type B alone."
            return
        found = type_a.correlation
        if found is None:
            yield "The readings are taken as independent."
        elif found.evidence is not None:
            slow = f"; their F against the faster ones has p = {found.p_slow:.2g}" * (found.p_slow != 1)
            yield f"The slowest cosine components favour correlated over white noise by B = {found.evidence:.4g}{slow}."
            yield "Correlation counts if B > 1 or p < 0.025, and if allowing for it widens the interval."
        if not type_a.plain_u:
            if self._result.allowed:
                yield f"Below {ALWAYS_FROM} readings it is allowed for only in a steady recording."
            yield f"u_A = s / √n = {_f(s)} / √{n} = {self._q(self._u_a)}, with ν = n − 1 = {n - 1}"
            return
        k = student_factor(0.95, type_a.dof or math.inf)
        yield f"The plain figure would be s / √n = {_f(s)} / √{n} = {self._q(type_a.plain_u)}"
        if found and found.family:
            yield f"Of 26 shapes of noise, the likeliest are of the kind '{found.family}'."
            yield f"Their mixture holds 95 % within H = {self._q(k * self._u_a)}, with tails of ν = {_f(type_a.dof)}."
        yield f"u_A = H / t₉₅(ν) = {_f(k * self._u_a)} / {_f(k)} = {self._q(self._u_a)}"

    def type_b(self) -> Iterator[str]:
        if not self._terms:
            yield "No error limit is known, so there is no type B term."
        for term in self._terms:
            yield f"{term.name} (from {term.source}{', unverified' if term.verified is False else ''}):"
            yield from (f"  {say(line, self._result.unit)}" for line in term.working)
            divisor = _DIVISORS.get(term.distribution) or _f(parse_distribution(term.distribution).divisor)
            yield f"  u = Δ / {divisor} = {_f(term.limit)} / {divisor} = {self._q(term.u)} ({term.distribution})"
        if self._terms and (delta := self._result.options.type_b_reliability):
            yield f"Each has ν = 1 / (2δ²) = 1 / (2 × {delta:g}²) = {_f(self._terms[0].dof)}."
        if self._terms and self._result.n > 1 and not self._statement.composition:
            yield "The readings share these errors, so averaging does not reduce them."

    def interval(self) -> Iterator[str]:
        steps = {
            "gum": self._gum,
            "classical": self._classical,
            "gost": self._gost,
            "convolution": self._convolution,
            "composition": self._composition,
        }
        return steps[self._statement.method]()

    def _parts(self) -> list[tuple[float, float]]:
        random = [(self._u_a, self._result.type_a.dof or math.inf)] if self._u_a else []
        return random + [(term.u, term.dof) for term in self._terms]

    def _combined(self) -> str:
        return f"u_c = √({' + '.join(f'{_f(u)}²' for u, _ in self._parts())}) = {self._q(self._statement.u)}"

    def _factor(self, dof: float | None) -> str:
        k = _f(self._statement.k)
        if self._result.options.k:
            return f"k = {k} as given, which covers {self._p}"
        law = "the normal quantile" if dof is None or math.isinf(dof) else f"Student's t for ν = {_f(dof)}"
        return f"k = {k}, {law} at p = {self._p}"

    def _gum(self) -> Iterator[str]:
        s = self._statement
        yield self._combined()
        if finite := " + ".join(f"{_f(u)}⁴/{_f(dof)}" for u, dof in self._parts() if math.isfinite(dof)):
            yield f"Welch–Satterthwaite: ν = u_c⁴ / Σ(u⁴/ν) = {_f(s.u)}⁴ / ({finite}) = {_f(s.dof)}"
        yield self._factor(s.dof)
        yield f"U = k·u_c = {_f(s.k)} × {_f(s.u)} = {self._q(s.expanded)}"

    def _classical(self) -> Iterator[str]:
        s = self._statement
        addends = [_f(term.limit) for term in self._terms]
        if s.k is not None:
            yield self._factor(s.dof if s.dof and s.dof <= LAST_STUDENT_DOF else None)
            addends.append(f"{_f(s.k)} × {_f(self._u_a)}")
        yield f"half-width = ΣΔ + k·u_A = {' + '.join(addends)} = {self._q(s.expanded)}"

    def _gost(self) -> Iterator[str]:
        s, g = self._statement, self._statement.gost
        assert g is not None
        limits = [term.limit for term in self._terms if term.limit]
        if g.s_mean:
            yield f"ε = t·S = {_f(g.epsilon / g.s_mean)} × {_f(g.s_mean)} = {self._q(g.epsilon)}, with S = u_A"
        if len(limits) < 3:
            addends = f"{' + '.join(map(_f, limits))} = " if limits[1:] else ""
            yield f"Θ = ΣΔ = {addends}{self._q(g.theta)}; S_Θ = Θ/√3 = {_f(g.s_theta)}"
        else:
            root = math.hypot(*limits)
            yield f"Θ = k·√ΣΔ², at most ΣΔ: {_f(g.theta / root)} × {_f(root)} = {self._q(g.theta)}"
            yield f"S_Θ = √(ΣΔ²/3) = {_f(g.s_theta)}"
        yield f"S_Σ = √(S_Θ² + S²) = √({_f(g.s_theta)}² + {_f(g.s_mean)}²) = {self._q(s.u)}"
        yield (
            f"K = (ε + Θ) / (S + S_Θ) = ({_f(g.epsilon)} + {_f(g.theta)}) / ({_f(g.s_mean)} + {_f(g.s_theta)}) "
            f"= {_f(s.k)}"
        )
        yield f"half-width = K·S_Σ = {_f(s.k)} × {_f(s.u)} = {self._q(s.expanded)}"

    def _convolution(self) -> Iterator[str]:
        errors = [f"{_f(self._u_a)} × Student's t (ν = {_f(self._result.type_a.dof)})"] if self._u_a else []
        errors += [f"{term.distribution} (u = {_f(term.u)})" for term in self._terms]
        yield f"The error is the sum of: {', '.join(errors)}."
        yield self._combined()
        yield self._quantile()

    def _composition(self) -> Iterator[str]:
        shape, n = self._statement.composition, self._result.n
        assert shape is not None
        yield f"Each of the {n} readings is taken as uniform within its own ±Δ, independently of the others."
        limits = " + ".join(_f(term.limit) for term in self._terms)
        yield f"hard limits = {self._mean} ± {f'({limits})' if self._terms[1:] else limits}"
        shared = [term.u for term in self._terms[1:]]
        squares = 3 * n * n * max(shape.std**2 - sum(u * u for u in shared), 0)
        yield (
            f"standard deviation = √(ΣΔ² / (3·n²){' + Σu²' * bool(shared)}) = √({_f(squares)} / (3 × {n}²)"
            f"{''.join(f' + {_f(u)}²' for u in shared)}) = {self._q(shape.std)}; kurtosis {_f(shape.kurtosis)}"
        )
        yield self._quantile()

    def _quantile(self) -> str:
        s = self._statement
        return (
            f"Convolved numerically, {self._p} of the distribution lies within ±{self._q(s.expanded)} (k = {_f(s.k)})."
        )

    def rounding(self) -> Iterator[str]:
        digits = self._result.options.digits
        rule = "one significant digit" if digits == 1 else "two significant digits"
        if self._statement.gost and not digits:
            rule += " if it starts with 1, 2 or 3 and to one otherwise"
        yield f"{_f(self._statement.expanded)} is rounded half up to {rule}, and {self._mean} to the same place."
        yield f"{self._statement.text}; {coverage(self._statement)}"

    def checks(self) -> Iterator[str]:
        for test in filter(None, (self._result.normality, *self._result.stability.tests.values())):
            outcome = {True: "passed", False: "failed", None: "not testable"}[test.passed]
            yield f"{test.name}: " + "; ".join(filter(None, (outcome, figures_of(test), note_of(test))))

    def conformity(self) -> Iterator[str]:
        decision, mean = self._result.conformity, self._result.mean
        if decision is None or mean is None:
            return
        if decision.reason or decision.each:
            yield f"{conformity_text(self._result, decision)}."
            return
        margin = min(mean - decision.lower, decision.upper - mean)
        side = "inside" if margin >= 0 else "outside"
        yield f"The mean lies {self._q(abs(margin))} {side} the tolerance, {tolerance_text(self._result, decision)}."
        yield (
            f"With the guard band w = {self._q(decision.guard_band)}: w or more inside is a pass, less a conditional "
            f"pass, up to w outside a conditional fail, and more a fail. So: {decision.verdict}."
        )
        yield f"The result's distribution has {_f(decision.probability)} of its probability within the tolerance."
