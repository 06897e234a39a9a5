"""The backend for a large endpoint, on which the work of a step must not grow with the graph.

A step asks for a bounded set of solutions (`samples`), and counts from those (`index`). What it
needs of the whole graph comes from a `census`, which is taken once.

The focus values go back in ten lists, each with its own limit on edges, so a hub spoils one list.
Thirty values of the spoilt lists are then read one by one, and a hub that stands alone is probed
for each known property. An operator is tried on a few of the sample's entities. If that finds no
row in a second, it is offered but not marked as safe. Blank nodes cannot be handed back, so a step
that meets them repeats the question.
"""
