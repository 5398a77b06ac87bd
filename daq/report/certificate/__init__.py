"""A calibration certificate as a PDF, a page or a Digital Calibration Certificate."""
