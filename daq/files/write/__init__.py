"""Stored series to files."""
