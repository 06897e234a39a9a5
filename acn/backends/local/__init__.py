"""The backend for files, stores and the versions of an archive, which runs on a coded graph.

A *plain* tree has only classes, links, property paths and tests on values, under `and`, `or`, `not`
and `optional`. It needs no join: one pass of semi-joins up the tree and one down leave each
variable with just the values that it takes (`solving`), and its rows are counted and numbered
without being listed (`rows`). Any other tree is evaluated in Polars (`patterns`), on the edges that
the same semi-joins leave.
"""
