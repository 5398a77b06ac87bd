"""Polynomials by least squares, with the uncertainty of what is read from them."""
