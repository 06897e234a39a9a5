"""Link keys: finding the same entities in two graphs.

"The paper" in this package is "Data interlinking with relational concept analysis". A link joins a
node of the left graph to a node of the right graph; `side` is 0 for left and 1 for right. A node is
a term's code in its graph, and an instance is a node's index within its class.

A link key has a sentence and SPARQL of its own, and only its two halves are trees. It joins two
sources on normalised values, which a question cannot say.

A condition on a relation holds if the related entities are linked, by other keys or by known links.
For EQ, each must have a linked partner. Keys that rest on each other mean their greatest fixed
point.
"""
