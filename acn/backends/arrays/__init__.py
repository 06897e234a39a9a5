"""The backend that answers from a store's arrays, without SPARQL.

Most questions are trees of classes, links, routes, values, bounds and words. Their rows and counts
need no join: a pass up the tree and one down leave each variable with just the values that it
takes. For any other question these modules raise `OutOfReachError`, and the store is asked in
SPARQL.
"""
