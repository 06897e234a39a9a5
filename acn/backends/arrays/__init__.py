"""The backend that answers from a store's arrays, without SPARQL.

Most queries are trees of classes, links, property paths, values, ranges and words. Their rows and
counts need no join: one pass of semi-joins up the tree and one down leave each variable with just
the values that it takes. For any other query these modules raise `OutOfReachError`, and the store
is asked in SPARQL.
"""
