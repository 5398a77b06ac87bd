"""Commands about instruments and their twins."""
