"""The table in which a value that repeats down a column is written once."""

from acn.navigation.place import NavigationPlace


def row_spans(place: NavigationPlace) -> list[list[int]]:
    """How many rows each cell covers, or 0 for a cell that one above it covers.

    Equal values merge only while the first column, and the columns above theirs in the tree, stay
    the same too.
    """
    rows, paths = place.result.rows, [column.path for column in place.columns]
    spans = [[1] * len(paths) for _ in rows]
    for index, path in enumerate(paths):
        keys = [0, *(other for other, above in enumerate(paths) if path[: len(above)] == above)]
        first = 0
        for row in range(1, len(rows)):
            if all(rows[row][key] == rows[first][key] for key in keys):
                spans[first][index] += 1
                spans[row][index] = 0
            else:
                first = row
    return spans


def has_repeats(place: NavigationPlace) -> bool:
    """Whether a value of the first column is in several rows, wherever they stand."""
    return bool(place.columns) and len({row[0] for row in place.result.rows}) < len(
        place.result.rows
    )
