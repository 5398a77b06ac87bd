"""The simulator's one public error."""

from collections.abc import Collection


class SimError(ValueError):
    """A twin cannot be made or served as asked."""


def unknown(what: str, given: str, choices: Collection[str], otherwise: str = "") -> SimError:
    """An error that suggests the nearest choice; failing that it says `otherwise`, or lists them all."""
    from difflib import get_close_matches

    word = given[:60].lower()
    holding = [choice for choice in choices if len(word) > 3 and word in choice]
    number = word.rpartition("-")[2]  # HP, Agilent and Keysight sold the same meters
    holding = holding or [choice for choice in choices if number[:1].isdigit() and choice.endswith(f"-{number}")]
    near = get_close_matches(word, holding, n=1, cutoff=0) or get_close_matches(word, choices, n=1, cutoff=0.7)
    hint = f"Did you mean {near[0]}?" if near else otherwise or f"Choose from: {', '.join(choices)}."
    return SimError(f"Unknown {what} {given[:60]!r}. {hint}")
