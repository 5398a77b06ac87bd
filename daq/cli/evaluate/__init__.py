"""Commands that turn readings into results."""
