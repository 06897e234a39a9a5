"""What is wrong in a graph: its profile, the problems that stand out from it, and shapes."""
