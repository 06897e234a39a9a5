"""Concepts of neighbors: what is like an entity, what almost answers a query, and why.

After Ayats, Cellier and Ferré, "Concepts of Neighbors and their Application to Instance-based
Learning on Relational Data". docs/architecture.md says where we depart from it.

An *element* is one condition on the variables of a pattern, and a *pattern* is a list of elements.
A *column* is a position in a tuple of entities. `acn.rdf.graph.EdgeLists` defines *edge labels*,
which the kernels call `label`.

A request goes through `finder`. `context` adds to the coded graph what the schema implies, with an
edge for each shortcut, and from an endpoint `sampling` fetches a bounded part. `description`
unfolds the entity's pattern into elements. In `partition`, each candidate takes, in order, every
element that it can match together with those that it has taken. `ties` splits the first groups
again, `explainer` makes each group a concept with a tree, and `wording` gives it SPARQL and a
sentence.

An answer is incomplete past 20 million elements in all patterns together. A property with
subproperties gets a copy of their edges, up to 8 for each triple and at least a million in all; the
widest properties go without.
"""
