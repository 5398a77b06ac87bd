"""Error limits, and the standard uncertainties that they give."""
