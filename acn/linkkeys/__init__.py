"""The same entities in two graphs, after "Data interlinking with relational concept analysis"."""
