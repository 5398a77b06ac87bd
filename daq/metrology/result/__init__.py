"""From a budget to a stated result and its verdict."""
