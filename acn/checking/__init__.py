"""What is wrong in a graph: its profile, the problems that stand out from it, and shapes.

A check runs on a coded graph, also for an endpoint, whose triples or sample are coded first. Each
finding carries the description that selects just its cases. The detectors are written once, and the
count of a problem is the rows of its question.
"""
