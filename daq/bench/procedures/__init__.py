"""Bench files that calibrate a model, written from its accuracy tables."""
