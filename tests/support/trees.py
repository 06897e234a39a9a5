"""Random pattern trees over the vocabulary of `random_turtle`, with no regard for results."""

import itertools

from acn.query.focus import focusable
from acn.query.reach import nouns_in_reach
from acn.query.scope import columns
from acn.query.tree import (
    Alongside,
    Anything,
    Aspect,
    Fit,
    Has,
    Is,
    IsA,
    IsEntity,
    Not,
    Noun,
    Optionally,
    Position,
    Query,
    Same,
    Sort,
    Spelt,
    Triple,
    all_of,
    any_of,
    replaced,
    walk,
)
from acn.query.typed import read_filters
from acn.rdf.terms import Literal
from acn.rdf.values import BOOLEAN, INTEGER
from tests.support.graphs import ex

CONSTANTS = [
    *(ex(f"e{i}") for i in range(4)),
    Literal("2", INTEGER),
    Literal("2"),
    Literal("true", BOOLEAN),
]
FILTERS = [
    f for text in ("> 1", "1990..2000", "< 2000-01-01", "ete", "e1") for f in read_filters(text)
]
FILTERS += [
    f for text in ("e*", '"anna"', "@fr", "^^xsd:date", "/^[a-e]/i") for f in read_filters(text)
]
FILTERS += [Spelt(aspect, Fit.ENDS, "2") for aspect in (Aspect.TEXT, Aspect.STRING)]


def random_query(rng, depth=4):
    ids = itertools.count()

    def noun(depth):
        return Noun(
            next(ids), description(depth) if rng.random() < 0.7 else Anything(), rng.random() < 0.25
        )

    def description(depth):
        kinds = ["class", "is", "same", "filter", "entity", "empty"]
        weights = [3, 3, 3, 2, 0.5, 0.5]
        if depth:
            kinds += ["has", "triple", "and", "or", "not", "optional", "alongside"]
            weights += [14, 1.5, 9, 7, 5, 5, 1]
        match rng.choices(kinds, weights)[0]:
            case "class":
                inferred = [
                    (ex(name),) * (rng.random() < 0.1) for name in ("Box", "size", "hasPart")
                ]
                return IsA(ex(rng.choice(["Apple", "Box", "City"])), *inferred)
            case "alongside":
                return Alongside(noun(depth - 1))
            case "is":
                return Is(rng.choice(CONSTANTS))
            case "same":
                return Same(-1)
            case "filter":
                return rng.choice(FILTERS)
            case "entity":
                return IsEntity()
            case "empty":
                return Anything()
            case "has":
                property = ex(rng.choice(["knows", "hasPart", "locatedIn", "size"]))
                return Has(
                    property,
                    noun(depth - 1),
                    rng.random() < 0.3,
                    (ex("knows"),) * (rng.random() < 0.1),
                )
            case "triple":
                return Triple(Position(rng.randrange(3)), noun(depth - 1), noun(0))
            case "and" | "or" as connective:
                combine = all_of if connective == "and" else any_of
                return combine([description(depth - 1) for _ in range(rng.choice([2, 2, 3]))])
            case "not":
                return Not(description(depth - 1))
            case "optional":
                return Optionally(description(depth - 1))

    root = Noun(next(ids), description(depth))
    for path, part in walk(root):
        if part == Same(-1):
            root = replaced(root, path, Same(rng.choice(nouns_in_reach(root, path)).id))
    order = (
        (Sort(rng.choice(columns(root)).id, rng.random() < 0.5, True),)
        if rng.random() < 0.2
        else ()
    )
    return Query(root, rng.choice([path for path, _ in focusable(root)]), order)
