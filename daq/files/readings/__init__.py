"""The last stage: cells to values, flags and times."""
