"""Homogeneity of several series, and their combined result."""
