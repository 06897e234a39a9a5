"""An unchanged structure is no change, whatever its labels."""

import itertools
import random

import pyoxigraph as ox
import pytest

from acn.archive.archive import Part
from acn.archive.building import Builder
from acn.archive.changes import Diff
from acn.archive.statements import lines_of
from tests.support.versions import (
    IRIS,
    PREFIX,
    archive_of,
    canonical,
    relabelled,
    turtle,
    version_of,
)


def edges(pairs, both=False):
    pairs = [*pairs]
    pairs += [(b, a) for a, b in pairs] * both
    return [ox.Quad(ox.BlankNode(f"n{a}"), IRIS[0], ox.BlankNode(f"n{b}")) for a, b in pairs]


def torus(steps):
    cells = itertools.product(range(4), repeat=2)
    pairs = ((4 * x + y, 4 * ((x + i) % 4) + (y + j) % 4) for x, y in cells for i, j in steps)
    return list(set(edges(pairs, both=True)))


def ontology(classes, name="c"):
    """Classes that share their restrictions, and so make one large structure."""
    shared = "".join(f"_:{name}{at} ex:value ex:v{at} . " for at in range(40))
    lists = (
        f"ex:{name}{at} ex:all (_:{name}{at % 40} _:{name}{(at + 1) % 40}) ." for at in classes
    )
    return turtle(PREFIX + shared + " ".join(lists))


_LCF = [-5, -2, -4, 2, 5, -2, 2, 5, -2, -5, 4, 2]
SHAPES = {
    "ring": edges((at, (at + 1) % 300) for at in range(300)),
    "clique": edges(itertools.permutations(range(12), 2)),
    "tree": edges((at // 2, at) for at in range(2, 512)),
    "star": edges((0, at) for at in range(1, 2_000)),
    "list of equal items": turtle(f"{PREFIX}ex:a ex:p ({' 1' * 3_000}) ."),
    "twins": turtle(f"{PREFIX}ex:a ex:p [ex:q 1], [ex:q 1], [ex:q [ex:q 1], [ex:q 1]] ."),
    # Regular, so that colours tell no node from another. The first has no symmetry at all.
    "Frucht": list(
        set(edges(((n, (n + d) % 12) for n, far in enumerate(_LCF) for d in (1, far)), both=True))
    ),
    "rook": torus([(0, 1), (0, 2), (1, 0), (2, 0)]),
    "Shrikhande": torus([(0, 1), (1, 0), (1, 1)]),
    "ontology": ontology(range(60)),
    "like ontologies": ontology(range(60)) + ontology(range(70), "d"),
}


@pytest.mark.slow
@pytest.mark.parametrize("shape", SHAPES)
def test_a_relabelled_structure_is_stored_once(shape):
    chance = random.Random(1)
    builder = Builder(archive_of({name: relabelled(SHAPES[shape], chance) for name in "ab"}))
    builder.add_lines("c", lines_of(relabelled(SHAPES[shape], chance)))
    assert builder.archive().groups == {0b111: len(SHAPES[shape])}


def test_structures_that_colours_cannot_tell_apart_stay_apart():
    archive = archive_of({"a": SHAPES["rook"], "b": SHAPES["Shrikhande"]})
    assert archive.groups == {0b01: 96, 0b10: 96}


@pytest.mark.parametrize("seed", range(3))
def test_small_graphs_share_statements_exactly_when_they_are_isomorphic(seed):
    chance = random.Random(seed)
    chords = list(itertools.product(range(5), repeat=2))
    ring = {(at, (at + 1) % 5) for at in range(5)}
    graphs = [edges(ring | set(chance.sample(chords, 2))) for _ in range(40)]
    archive = archive_of({str(at): relabelled(own, chance) for at, own in enumerate(graphs)})
    forms = list(map(canonical, graphs))
    for a, b in itertools.combinations(range(len(graphs)), 2):
        assert (archive.count(Part.added(a, b)) == 0) == (forms[a] == forms[b])


def test_one_more_copy_of_a_structure_is_one_structure_added():
    texts = {"a": "[ex:q 1]", "b": "[ex:q 1], [ex:q 1]"}
    archive = archive_of({k: turtle(f"{PREFIX}ex:a ex:p {v} .") for k, v in texts.items()})
    diff = Diff.between(archive, "a", "b")
    assert (len(diff.added), len(diff.removed)) == (2, 0)


def test_a_small_change_to_a_large_structure_is_a_small_diff():
    archive = archive_of({"a": ontology(range(60)), "b": ontology(range(61))})
    diff = Diff.between(archive, "a", "b")
    assert (len(diff.added), len(diff.removed)) == (5, 0)


def test_a_large_structure_is_unchanged_when_a_like_one_comes_and_goes():
    one, other = ontology(range(60)), ontology(range(70), "d")
    history = {"a": one, "b": other + one, "c": other, "d": one + other}
    archive = archive_of(history)
    assert [archive.count(Part.removed(at, at + 1)) for at in range(3)] == [0, len(one), 0]
    assert [archive.count(Part.added(at, at + 1)) for at in range(3)] == [len(other), 0, len(one)]
    assert all(canonical(version_of(archive, k)) == canonical(v) for k, v in history.items())
