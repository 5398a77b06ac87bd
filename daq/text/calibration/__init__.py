"""Calibration points and certificates in words."""
