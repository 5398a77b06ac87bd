"""Commands that look at and look after the store."""
