"""A graph as integer arrays with a dictionary of its terms, in memory or mapped from files.

Terms are coded in order of value. One binary search answers "has a p", "has p = v" and "has a p
between".
"""
