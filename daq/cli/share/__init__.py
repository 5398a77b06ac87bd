"""Commands that make a store known to others."""
