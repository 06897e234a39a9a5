"""How two things are connected: their paths, grouped by pattern. See docs/analysing.md.

A thing in the middle tells less, the more things it has by the two properties that meet there: a
shared neighbor says more than a shared membership of a large organization. So each middle divides
the `score` by the geometric mean of those two numbers, and by 6, or by 2 if it is a blank node. A
step that is bookkeeping divides it by 10. A kind is scored by the last of its examples, which are
its five paths through the least linked things.
"""
