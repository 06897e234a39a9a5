"""Link keys: finding the same entities in two graphs.

"The paper" in this package is "Data interlinking with relational concept analysis". A link joins a
node of the left graph to a node of the right graph; `side` is 0 for left and 1 for right. A node is
a term's code in its graph, and an instance is a node's index within its class.
"""
