"""The facts that an entity probably lacks, each with the rules that say so.

After Ferré, "Application of Concepts of Neighbours to Knowledge Graph Completion". Rules are made
around the entity when it is asked about, and none is kept. docs/completion.md gives the methods.

A "label" in this package is an edge label, not a name: twice a property's code, plus 1 if the edge
is followed backwards. A "holder" of a label is a node that has such an edge.
"""
