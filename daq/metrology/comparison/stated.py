"""A result that is stated, as on a certificate, and has no readings."""

from daq.metrology.checks.stability import Stability
from daq.metrology.errors import MetrologyError
from daq.metrology.inputs.notation import LARGEST
from daq.metrology.inputs.options import Options
from daq.metrology.inputs.sample import Sample, Stated
from daq.metrology.inputs.units import normalise_unit
from daq.metrology.remarks import Cautions
from daq.metrology.result.conformity import judge
from daq.metrology.result.convolution import student_factor
from daq.metrology.result.methods import Budget, combine_terms
from daq.metrology.result.records import Evaluation
from daq.metrology.type_a.evaluation import TypeA
from daq.metrology.type_b.records import Term

#: The others describe readings or an instrument, which a stated uncertainty already covers.
_OPTIONS = ("method", "confidence", "k", "digits", "alpha", "tolerance", "guard_band")


def stated_sample(value: float, stated: Stated, options: Options, unit: str, name: str | None) -> Sample:
    if not (abs(value) <= LARGEST and 1 / LARGEST <= stated.u <= LARGEST):
        raise MetrologyError("A stated result needs a finite value and an uncertainty above 0. Check them.")
    if not stated.dof >= 1:
        raise MetrologyError(f"A stated result cannot have dof={stated.dof:g}. Give 1 or more, or leave it out.")
    kept = Options(**{key: given for key, given in options.given().items() if key in _OPTIONS})
    return Sample([value], kept, unit=unit, name=name, instrument=object(), stated=stated)


def analyze_stated(sample: Sample, stated: Stated) -> Evaluation:
    """Its uncertainty is the budget's one term, whose limit is the 95 % half-width."""
    value, unit, cautions = float(sample.readings().values[0]), normalise_unit(sample.unit), Cautions()
    k = float(f"{student_factor(0.95, stated.dof):.4g}")
    term = Term("stated uncertainty", k * stated.u, f"k={k:g}", stated.u, "as stated", None, stated.dof)
    budget = Budget(value, TypeA(None, None, 1.0), [term], sample.options, unit, 1)
    statement = budget.statement()
    conformity = judge(budget, statement, cautions)
    return Evaluation(
        name=sample.name,
        unit=unit,
        n=1,
        n_total=1,
        mean=value,
        std=None,
        min=None,
        max=None,
        type_a=budget.type_a,
        type_b=combine_terms([term]),
        result=statement,
        stability=Stability(None),
        conformity=conformity,
        cautions=tuple(cautions),
        options=sample.options,
        stated=True,
    )
