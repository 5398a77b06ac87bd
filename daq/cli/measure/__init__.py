"""Commands that take readings."""
