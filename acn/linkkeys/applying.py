"""The links of some keys. Those that rest on each other mean their greatest fixed point."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from acn.errors import TooLargeError
from acn.linkkeys.blocks import Blocks
from acn.linkkeys.comparing import Everything, Links, Targets
from acn.linkkeys.keys import Classes, LinkKey, needed_by
from acn.linkkeys.sets import distinct, unpacked
from acn.linkkeys.setting import Setting

MOST_LINKS = 5_000_000


class LooseKeyError(TooLargeError):
    def __init__(self, key: LinkKey) -> None:
        names = " and ".join(str(own or "things without a type") for own in key.classes)
        super().__init__(
            f"A key of {names} holds for over {MOST_LINKS:,} pairs, so it identifies nothing in "
            "this data. Leave it out."
        )


def links_of(
    setting: Setting, key: LinkKey, targets: Targets, most: int = MOST_LINKS
) -> Links | None:
    """None if they are too many to list."""
    tests = [setting.test(key.classes, own, targets) for own in key.conditions]
    blocks = Blocks.whole(setting.sizes(key.classes)).passing(tests)
    if blocks.size > most:
        return None
    ones, others = unpacked(blocks.pairs())
    for test in tests:
        kept = test.holds(ones, others)
        ones, others = ones[kept], others[kept]
    return setting.links(key.classes, ones, others)


def solved(setting: Setting, keys: Sequence[LinkKey]) -> dict[LinkKey, Links]:
    needs = {key.classes: needed_by(key.classes, keys) for key in keys}
    found: dict[LinkKey, Links] = {}
    targets: dict[Classes, Links | Everything] = {}
    for classes in sorted(needs, key=lambda own: len(needs[own] | {own})):
        if classes in targets:
            continue
        cycle = [own for own in needs if own in needs[classes] and classes in needs[own]]
        targets |= {own: setting.everything(own) for own in cycle}
        before = None
        while True:
            loose = []
            for own in cycle or [classes]:
                links = {k: links_of(setting, k, targets) for k in keys if k.classes == own}
                listed = {key: own for key, own in links.items() if own is not None}
                loose += [key for key in links if key not in listed]
                found |= listed
                if len(listed) == len(links):
                    targets[own] = distinct(*listed.values())
            # Links are only ever lost, so the same number means the same links.
            sizes = len(loose), sum(map(len, found.values()))
            if not cycle or sizes == before:
                break
            before = sizes
        if loose:
            raise LooseKeyError(loose[0])
    return {key: found[key] for key in keys}


def by_classes(links: dict[LinkKey, Links]) -> dict[Classes, Links]:
    every = dict.fromkeys(key.classes for key in links)
    return {c: distinct(*(own for key, own in links.items() if key.classes == c)) for c in every}


def reduced(
    setting: Setting, keys: Sequence[LinkKey], others: Sequence[LinkKey]
) -> dict[LinkKey, LinkKey]:
    """Each without the conditions that change no link. `others` are not among the keys in use."""
    links = solved(setting, keys)
    targets, found = by_classes(links), {key: key for key in (*keys, *others)}
    for key in found:
        own = links[key] if key in links else links_of(setting, key, targets)
        is_cyclic = key in links and key.classes in needed_by(key.classes, keys)
        for condition in sorted(key.conditions, key=lambda own: -own.intricacy):
            rest = tuple(other for other in found[key].conditions if other != condition)
            if own is None or all(other.quantifier == "eq" for other in rest):
                continue
            trial = replace(key, conditions=rest)
            wider = links_of(setting, trial, targets, most=20 * len(own) + 10_000)
            if wider is not None and len(wider) == len(own):
                # Around a cycle, two conditions can each be implied by what the other keeps out.
                system = [trial if other == key else found[other] for other in keys]
                if not is_cyclic or gives(setting, system, [links[other] for other in keys]):
                    found[key] = trial
    return found


def gives(setting: Setting, keys: Sequence[LinkKey], links: Sequence[Links]) -> bool:
    try:
        found = solved(setting, keys)
    except LooseKeyError:
        return False
    return all(np.array_equal(found[key], own) for key, own in zip(keys, links, strict=True))
