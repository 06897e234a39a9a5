"""Every version of a graph in one file.

After Graux, Collarana and Orlandi, "Formal Concept Analysis for Semantic Compression of Knowledge
Graph Versions". docs/versions.md says where we depart from it.
"""
