"""The analysis of one series: in full, while it is recorded, or from its digest."""
