"""Every version of a graph in one file.

After Graux, Collarana and Orlandi, "Formal Concept Analysis for Semantic Compression of Knowledge
Graph Versions". docs/architecture.md says where we depart from it.

An archive keeps a term as its N-Triples text, and a set of versions as an integer. A store would
respell literals, and a question across versions becomes a test on each group.
"""
