"""From inferences to candidates."""

from acn.completion.knowledge import Floats
from acn.jobs.compiling import kernel
from acn.rdf.graph import Ints


@kernel
def number(values: Ints, places: Ints, candidates: Ints, size: int) -> int:
    """Add the new values to the `size` candidates. `places` has each one's position plus one."""
    for value in values:
        if places[value] == 0:
            candidates[size] = value
            size += 1
            places[value] = size
    return size


@kernel
def keep_highest(places: Ints, scores: Floats, highest: Floats) -> None:
    """Keep in each row of `highest` the best scores of that place, in falling order."""
    width = highest.shape[1]
    for row in range(len(places)):
        place, at = places[row], width - 1
        if scores[row] > highest[place, at]:
            while at > 0 and scores[row] > highest[place, at - 1]:
                highest[place, at] = highest[place, at - 1]
                at -= 1
            highest[place, at] = scores[row]
