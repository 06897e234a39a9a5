"""The graph that the explorer opens when it is given no other."""
