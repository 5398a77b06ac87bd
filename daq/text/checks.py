"""The checks' findings in words."""

from daq.metrology.checks.alarm import Alarm


def describe_alarm(alarm: Alarm, unit: str = "") -> str:
    """The alarm as a sentence, without the full stop."""
    return alarm.describe(unit)
