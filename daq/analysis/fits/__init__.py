"""From stored series or a file to a fit."""
