"""The public API beyond one open graph: lattices, links, archives, text, stores and benchmarks."""
