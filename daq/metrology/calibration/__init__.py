"""A device's error against a reference: its budget, decision rules and their risks."""
