"""Lattices as JSON, Graphviz, SVG and LaTeX."""
