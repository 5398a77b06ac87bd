"""The one path from numbers, a file or a stored series to a result."""
