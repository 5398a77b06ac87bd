"""Formulas on numbers, files, stored series and saved results."""
