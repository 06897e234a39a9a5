"""The one seam between the features and the data.

A feature sends requests to a `Backend`, each with a `Budget`. The requests are trees and plain
records, and every reply says whether it is exact.
"""
