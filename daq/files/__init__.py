"""People's files in, and stored series out. A file passes through `decode`, `table`, `layout` and `readings`."""
