"""The review list: which proposed facts and links a user has accepted or rejected.

A decision is on a triple, whichever feature proposed it. The library is passed the rejected
triples, and never reads the state folder. One list serves predictions, links and text, and
evaluations and Python programs do not depend on a user's clicks.
"""
