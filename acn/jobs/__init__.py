"""Deadlines, background threads and batches."""
