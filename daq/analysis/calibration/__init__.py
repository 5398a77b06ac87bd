"""From a run's calibration points to its certificate."""
