"""Graph-FCA, after Ferré, "Conceptual Navigation in Large Knowledge Graphs", section 2."""
