"""The candidates of a pair of classes as a lattice. An object is a kind of pair."""

from dataclasses import replace

import numpy as np

from acn.fca.diagram import Diagram
from acn.fca.enumeration import ExplosionError, count
from acn.fca.lattice import Lattice
from acn.linkkeys.keys import Classes, KeyCondition
from acn.linkkeys.outcome import LinkingOutcome
from acn.linkkeys.table import PairTable
from acn.linkkeys.wording import KeyWording

_SIGNS = {"in": "∃", "eq": "∀", "in-eq": "∀∃"}


def diagram_of(
    outcome: LinkingOutcome, classes: Classes, wording: KeyWording, limit: int, notes: list[str]
) -> Diagram:
    """With as many conditions as keep it under `limit` concepts, those of the keys first."""
    setting, study = outcome.linking.setting, outcome.linking.studies[classes]
    used = [own for key in (*study.keys, *study.alternatives) for own in key.conditions]
    others = (test.condition for test in setting.tests(classes, study.conditions, {}))
    conditions: list[KeyCondition] = list(dict.fromkeys([*used, *others]))
    tests = [setting.test(classes, own, outcome.by_classes) for own in conditions]
    whole = PairTable.of(tests, setting.sizes(classes)).context()
    size = 1
    try:
        while size < len(tests) and count(whole.keeping(range(size + 1)), 0, limit):
            size += 1
    except ExplosionError:
        notes.append(
            f"{wording.title(classes)}: the lattice has {size} of {len(tests)} conditions."
        )
    table = PairTable.of(tests[:size], setting.sizes(classes))
    names = [f"{_SIGNS[own.quantifier]} {wording.name(own)}" for own in conditions[:size]]
    pairs = table.pairs
    shown = np.unique(pairs.kinds, return_index=True)[1]
    examples = outcome.terms(setting.links(classes, pairs.ones[shown], pairs.others[shown]))
    counts = [f"{own:,} pair{'s' * (own != 1)}" for own in pairs.counts.tolist()]
    objects = [f"{own}, as {a} {b}" for own, (a, b) in zip(counts, examples, strict=True)]
    diagram = Diagram.of(Lattice.of(table.context(objects, names)), wording.title(classes))
    return replace(diagram, labels=dict(zip(objects, counts, strict=True)))
