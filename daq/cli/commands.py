"""The commands, by the job that they do. The help and the manual's reference follow this table."""

from typing import NamedTuple


class Entry(NamedTuple):
    """A command is the function of its name (with `_` after a Python keyword or built-in) in `module` of daq.cli.

    `common` names the flags that its help puts first, before those that have no heading.
    """

    module: str
    common: str = ""


_JUDGED = "unit accuracy tolerance"

JOBS = {
    "Measure": {
        "demo": Entry("measure.demo"),
        "record": Entry("measure.record", "name model function range gauge count duration interval tolerance unit"),
        "run": Entry("measure.run"),
    },
    "Work out a result": {
        "show": Entry("data.series", "since until unit tolerance confidence"),
        "analyze": Entry("evaluate.analyze", f"column {_JUDGED}"),
        "compare": Entry("evaluate.analyze"),
        "derive": Entry("evaluate.derive", "in file unit tolerance"),
        "fit": Entry("evaluate.fit", "x y degree at output"),
    },
    "Calibrate and inspect": {
        "certificate": Entry("evaluate.certificate"),
        "capability": Entry("evaluate.inspection", "tolerance min-cpk subgroup column output"),
        "study": Entry("evaluate.inspection", "tolerance reference column output"),
    },
    "Present and share": {
        "report": Entry("evaluate.report", "output since until tolerance"),
        "plot": Entry("evaluate.report", "output kind since until"),
        "export": Entry("data.files", "output since until"),
        "serve": Entry("share.serve"),
        "sync": Entry("share.sync"),
    },
    "Find and try instruments": {
        "scan": Entry("instruments.scan"),
        "models": Entry("instruments.models"),
        "probe": Entry("instruments.probe", "model function output"),
        "sim": Entry("instruments.sim"),
    },
    "Keep the store": {
        "list": Entry("data.series", "tag since until"),
        "import": Entry("data.files", "name column unit accuracy"),
        "sql": Entry("data.sql"),
        "check": Entry("data.upkeep"),
        "backup": Entry("data.upkeep"),
    },
    "Amend a series": {
        "tag": Entry("data.edit"),
        "note": Entry("data.edit"),
        "correct": Entry("data.edit"),
        "withdraw": Entry("data.withdraw"),
        "rename": Entry("data.edit"),
        "delete": Entry("data.edit"),
    },
}
COMMANDS = {name: entry for entries in JOBS.values() for name, entry in entries.items()}
