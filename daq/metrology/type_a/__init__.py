"""The scatter of readings, and what it leaves in their mean."""
