"""Options at the edge: from their declarations to flags, keys and parameters, and from those to typed objects."""
