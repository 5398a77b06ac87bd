"""The report of derived results."""

from collections.abc import Sequence

from daq.analysis.formulas.derivation import Derivation
from daq.report.page import render_page
from daq.text.formulas import wording, working


def derived_page(derivations: Sequence[Derivation], explain: bool) -> str:
    return render_page("derived.html", derivations=derivations, explain=explain, words=wording, working=working)
