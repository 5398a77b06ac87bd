"""The words that end a run, at the terminal and on the dashboard."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from daq.bench.verdicts import Outcome
from daq.store.records import SIMULATED

_MOST_NAMED = 3


def is_withheld(outcome: Outcome) -> bool:
    """A blind run may yet be resumed, and the next operator must not see the values."""
    return outcome.is_blind and outcome.verdict in ("stopped", "error")


def can_resume(outcome: Outcome) -> bool:
    has_gaps = bool(outcome.inspection and any(part.missing for part in outcome.inspection.parts))
    return (outcome.verdict == "stopped" or has_gaps) and any(each.series for each in outcome.series)


def counts(outcome: Outcome) -> str:
    counted = ", ".join(f"{count} {verdict}" for verdict, count in Counter(outcome.verdicts).items())
    return f"{outcome.inspection.tally}; series: {counted}" if outcome.inspection and not outcome.is_blind else counted


def headline(outcome: Outcome) -> str:
    kind = "SIMULATED run" if outcome.simulated else "Run"
    return f"{kind} {outcome.run}: {outcome.verdict.upper()} ({counts(outcome)})"


def table(outcome: Outcome) -> tuple[list[str], list[tuple[object, ...]]]:
    """The header, and a row for each series and then each derived quantity."""
    rows: list[tuple[object, ...]] = [
        (
            each.label,
            each.result and each.result.n,
            each.statement,
            each.tolerance,
            each.verdict,
            _pairs(each.answers.items()),
        )
        for each in outcome.series
    ]
    for one in outcome.derived:
        n = one.found and max(used.n for used in one.found.inputs)
        rows.append((one.label, n, one.statement, one.tolerance, one.verdict, ""))
    header = ["Series", "n", "Result", "Tolerance", "Verdict"] + ["Answers"] * _answers_differ(outcome)
    return header, [row[: len(header)] for row in rows]


def sections(outcome: Outcome) -> list[tuple[str, list[str]]]:
    """What follows the table: titles, each with its lines."""
    errors = [f"{each.label}: {each.message}" for each in outcome.series if each.error]
    errors += [f"{one.label}: {one.problem}" for one in outcome.derived if one.verdict == "error"]
    judged = [(each.label, each.grounds) for group in (outcome.series, outcome.derived) for each in group]
    results = [
        ("Answers", [_pairs(outcome.answers)] if outcome.answers and not _answers_differ(outcome) else []),
        ("Verdicts", [f"{label}: {grounds}." for label, grounds in judged if grounds]),
        ("Derived", [f"{one.label}: {line}" for one in outcome.derived for line in one.remarks]),
        *((f"Comparison of {one.name}: {one.verdict}", one.message.splitlines()) for one in outcome.comparisons),
        ("Warnings", _warnings(outcome)),
    ]
    every = [*(() if is_withheld(outcome) else results), ("Errors", errors + outcome.reasons)]
    return [(title, lines) for title, lines in every if lines]


def _answers_differ(outcome: Outcome) -> bool:
    return len(outcome.answers) > len(dict(outcome.answers))


def _pairs(answers: Iterable[tuple[str, str]]) -> str:
    return ", ".join(f"{name}={value}" for name, value in answers)


def _warnings(outcome: Outcome) -> list[str]:
    """The run's own, then each of the results' once, with the series that it concerns."""
    concerned = defaultdict(list)
    for each in outcome.series:
        for caution in each.result.warnings if each.result else ():
            if caution.message != SIMULATED and not any(caution.message in own for own in outcome.warnings):
                concerned[caution.message].append(each.label)
    for one in outcome.derived:
        for message in one.warnings:
            concerned[message].append(one.label)
    lines = list(outcome.warnings)
    for message, names in concerned.items():
        more = f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)
        lines.append(f"{', '.join(names[:_MOST_NAMED])}{more}: {message}")
    return lines
