"""A bench file's steps, run from the dashboard."""
