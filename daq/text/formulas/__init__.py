"""The words for results that are worked out by formulas."""
