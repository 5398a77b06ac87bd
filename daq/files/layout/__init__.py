"""The third stage: where the table starts, what its columns are, and which one holds the readings."""
