"""Concepts of neighbors: which entities are like this one, and why."""
