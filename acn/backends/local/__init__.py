"""The backend for files, stores and the versions of an archive, which runs on a coded graph.

A *plain* tree has only classes, links, property paths and tests on values, under `and`, `or`, `not`
and `optional`. It needs no join: one pass of semi-joins up the tree and one down leave each
variable with just the values that it takes (`solving`), and its rows are counted and numbered
without being listed (`rows`). Any other tree is evaluated in Polars (`patterns`), on the edges that
the same semi-joins leave.

Joins, groups and formulas go to Polars, not to DuckDB. On our arrays the two are equal at 100,000
rows, but a small query takes DuckDB 1.5 to 3.7 ms and Polars 0.2 to 0.6 ms, and a step makes
dozens.

Semi-joins, counting rows and following paths stay in NumPy. They search sorted arrays, where a join
reads its whole table. On a property with a million edges, following it from 10 or 1,000 nodes takes
0.03 or 0.3 ms, and 5 to 6 ms in Polars. From 100,000 nodes the two are about equal.
"""
