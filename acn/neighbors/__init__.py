"""Concepts of neighbors: what is like an entity, what almost answers a query, and why.

After Ayats, Cellier and Ferré, "Concepts of Neighbors and their Application to Instance-based
Learning on Relational Data". docs/papers.md says where we depart from it.
"""
