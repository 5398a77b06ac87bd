"""Twins served to other programs, each from a thread."""
