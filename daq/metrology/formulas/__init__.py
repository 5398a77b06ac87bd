"""Quantities that are worked out from others: JCGM 100 (the GUM), clause 5, and JCGM 101."""
