"""Navigation places. A place is a query with its result, its index and its links.

The index holds the classes, properties and values at the query's focus, with their counts. A link,
or suggestion, is an edit that leads to another place.
"""
