"""A graph in files of arrays, which are mapped into memory. docs/formats.md lists them."""
