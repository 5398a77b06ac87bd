"""Capability, gauge studies and the verdicts on parts, in words."""
