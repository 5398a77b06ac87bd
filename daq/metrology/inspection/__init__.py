"""Control charts, capability indices and gauge studies."""
