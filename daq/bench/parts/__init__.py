"""The `inspect` step: an operator is led through the features of one part after another."""
