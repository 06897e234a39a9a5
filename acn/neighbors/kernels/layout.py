"""The records that kernels read and write."""

import mmap
import zlib
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from acn.rdf.graph import Ints

Record: TypeAlias = Any
Records: TypeAlias = NDArray[np.void]
Masks: TypeAlias = NDArray[np.uint8]

NO, YES, UNKNOWN = 0, 1, 2
"""`UNKNOWN`: the matcher ran out of memory or patience, or was stopped."""

NONE = -1
ITSELF = -2
"""In place of a label: the test is on the variable's own value."""
DIFFERS = -4
"""In place of a label: the two variables have different values."""
ALWAYS = -2
"""In place of the element `unless`."""

MOST_VARIABLES = 1 << 13
MOST_ELEMENTS = 1 << 16
POOL = 1 << 21
TRAIL = 1 << 18
MEMO = 1 << 12


class Adjacency(NamedTuple):
    starts: Ints
    edges: Ints
    subsets: Ints
    """For each test that no single range expresses, the start and end of each of its ranges."""


ELEMENT = np.dtype(
    [
        ("variable", "i8"),
        ("label", "i8"),
        # An edge leads to the variable `other`. A test has NONE there, and asks for a code from
        # `low` up to `high` that, if `subset_end` is not 0, is also in those of the `subsets`.
        ("other", "i8"),
        ("low", "i8"),
        ("high", "i8"),
        ("subset_start", "i8"),
        ("subset_end", "i8"),
        # The edge brings no new variable to a candidate that passed this earlier element.
        ("unless", "i8"),
        # The next element worth trying, if this one fails, and if its variable is not bound.
        ("on_failure", "i8"),
        ("on_absence", "i8"),
    ]
)

# Numba renews a cached kernel when its own file changes, but not when a kernel that it calls
# does. A field named after all the sources makes any change a change of signature.
_SOURCES = zlib.crc32(b"".join(f.read_bytes() for f in sorted(Path(__file__).parent.glob("*.py"))))

MATCHER = np.dtype(
    [
        (f"sources_{_SOURCES}", "i8"),
        ("stop", "i8"),
        ("steps", "i8"),
        ("patience", "i8"),
        ("limit", "i8"),
        ("used", "i8"),
        ("kept", "i8"),
        ("peak", "i8"),
        ("depth", "i8"),
        ("cycles", "i8"),
        ("stamp", "i8"),
        # By variable. Its domain is `pool[start:start + size]`; a size of NONE means unbound.
        ("start", "i8", MOST_VARIABLES),
        ("size", "i8", MOST_VARIABLES),
        ("arc", "i8", MOST_VARIABLES),
        ("witness", "i8", MOST_VARIABLES),
        ("fresh", "i8", MOST_VARIABLES),
        ("choices", "i8", (MOST_VARIABLES, 5)),
        # By element, or by depth in a list of elements. A pass uses them as it needs.
        ("taken", "i8", MOST_ELEMENTS),
        ("marks", "i8", MOST_ELEMENTS + 1),
        ("path", "i8", MOST_ELEMENTS + 1),
        ("memo", "i8", (MEMO, 6)),
        ("trail", "i8", (TRAIL, 5)),
        ("pool", "i8", POOL),
    ],
    align=True,
)
"""All the memory of one thread. The system lends only the pages that are touched."""


def untouched(size: int, dtype: np.dtype[np.void]) -> Records:
    """Zeros of which few will be used. NumPy would ask for huge pages, each slow to clear."""
    return np.frombuffer(mmap.mmap(-1, size * dtype.itemsize, access=mmap.ACCESS_COPY), dtype)
