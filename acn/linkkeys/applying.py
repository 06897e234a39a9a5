"""Computing the links of keys. Keys that depend on each other give their greatest fixed point."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from acn.errors import Message, TooLargeError
from acn.linkkeys.blocks import Blocks
from acn.linkkeys.comparing import Everything, Links, Targets
from acn.linkkeys.keys import ClassPair, LinkKey, needed_by
from acn.linkkeys.sets import distinct, unpacked
from acn.linkkeys.setting import Setting

MOST_LINKS = 5_000_000


class LooseKeyError(TooLargeError):
    def __init__(self, key: LinkKey) -> None:
        left, right = (name or Message("things without a type") for name in key.classes)
        super().__init__(
            Message(
                "A key of {left} and {right} holds for over {most} pairs, so it identifies nothing "
                "in this data. Leave it out.",
                left=left,
                right=right,
                most=MOST_LINKS,
            )
        )


def links_of(
    setting: Setting, key: LinkKey, targets: Targets, most: int = MOST_LINKS
) -> Links | None:
    """The links of one key, given the links of its `targets`, or `None` if over `most`."""
    tests = setting.tests(key.classes, key.conditions, targets)
    blocks = Blocks.whole(setting.sizes(key.classes)).passing(tests)
    if blocks.size > most:
        return None
    ones, others = unpacked(blocks.pairs())
    for test in tests:
        kept = test.holds(ones, others)
        ones, others = ones[kept], others[kept]
    return setting.links(key.classes, ones, others)


def solved(setting: Setting, keys: Sequence[LinkKey]) -> dict[LinkKey, Links]:
    """The links of each key, with class pairs taken in order of dependency."""
    needs = {key.classes: needed_by(key.classes, keys) for key in keys}
    by_key: dict[LinkKey, Links] = {}
    targets: dict[ClassPair, Links | Everything] = {}
    for classes in sorted(needs, key=lambda other: len(needs[other] | {other})):
        if classes in targets:
            continue
        cycle = [pair for pair in needs if pair in needs[classes] and classes in needs[pair]]
        targets |= {other: setting.everything(other) for other in cycle}
        before = None
        while True:
            loose = []
            for pair in cycle or [classes]:
                links = {k: links_of(setting, k, targets) for k in keys if k.classes == pair}
                listed = {key: pairs for key, pairs in links.items() if pairs is not None}
                loose += [key for key in links if key not in listed]
                by_key |= listed
                if len(listed) == len(links):
                    targets[pair] = distinct(*listed.values())
            # Links are only ever lost, so the same number means the same links.
            sizes = len(loose), sum(map(len, by_key.values()))
            if not cycle or sizes == before:
                break
            before = sizes
        if loose:
            raise LooseKeyError(loose[0])
    return {key: by_key[key] for key in keys}


def by_classes(links: dict[LinkKey, Links]) -> dict[ClassPair, Links]:
    every = dict.fromkeys(key.classes for key in links)
    return {
        c: distinct(*(pairs for key, pairs in links.items() if key.classes == c)) for c in every
    }


def reduced(
    setting: Setting, keys: Sequence[LinkKey], others: Sequence[LinkKey]
) -> dict[LinkKey, LinkKey]:
    """Each key, mapped to itself without the conditions that change none of its links.

    `others` are shortened too, but are not in use, so no key depends on their links.
    """
    links = solved(setting, keys)
    targets, shortened = by_classes(links), {key: key for key in (*keys, *others)}
    for key in shortened:
        key_links = links[key] if key in links else links_of(setting, key, targets)
        is_cyclic = key in links and key.classes in needed_by(key.classes, keys)
        for condition in sorted(key.conditions, key=lambda candidate: -candidate.intricacy):
            rest = tuple(other for other in shortened[key].conditions if other != condition)
            if key_links is None or all(other.quantifier == "eq" for other in rest):
                continue
            trial = replace(key, conditions=rest)
            wider = links_of(setting, trial, targets, most=20 * len(key_links) + 10_000)
            if wider is not None and len(wider) == len(key_links):
                # On a cycle, two conditions can each look redundant only because of the other.
                system = [trial if other == key else shortened[other] for other in keys]
                if not is_cyclic or gives(setting, system, [links[other] for other in keys]):
                    shortened[key] = trial
    return shortened


def gives(setting: Setting, keys: Sequence[LinkKey], links: Sequence[Links]) -> bool:
    """Whether solving `keys` together gives exactly `links`, key by key."""
    try:
        by_key = solved(setting, keys)
    except LooseKeyError:
        return False
    return all(map(np.array_equal, (by_key[key] for key in keys), links))
