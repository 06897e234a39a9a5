"""Homomorphisms between hypergraphs, by arc consistency and backtracking."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from acn.fca.context import members
from acn.fca.enumeration import ExplosionError

Domains: TypeAlias = dict[int, int]
"""For each node, the set of those that it can still go to."""


class Atom(NamedTuple):
    relation: str
    nodes: tuple[int, ...]


class StepLimit:
    """Ends a job after so many steps."""

    def __init__(self, most: float = float("inf")) -> None:
        self._most, self._spent = most, 0

    def spend(self, steps: int) -> None:
        self._spent += steps
        if self._spent > self._most:
            raise ExplosionError(f"Matching the patterns takes over {self._most:,} steps.")


class Target:
    """Atoms to match against."""

    def __init__(self, atoms: Iterable[Atom], effort: StepLimit) -> None:
        self.effort = effort
        self.rows: dict[tuple[str, int], list[tuple[int, ...]]] = defaultdict(list)
        for relation, nodes in atoms:
            self.rows[relation, len(nodes)].append(nodes)
        self._known: dict[tuple[object, ...], tuple[int, ...]] = {}

    def narrowed(self, atom: Atom, domains: Domains) -> tuple[int, ...]:
        """What is left of the domains of an atom's nodes."""
        nodes = atom.nodes
        own, firsts = tuple([domains[node] for node in nodes]), tuple(map(nodes.index, nodes))
        if (found := self._known.get(key := (atom.relation, own, firsts))) is None:
            left, rows = [0] * len(nodes), self.rows.get((atom.relation, len(nodes)), ())
            self.effort.spend(len(rows) // 8)
            for row in rows:
                if own[0] >> row[0] & 1 and all(
                    own[at] >> value & 1 and row[firsts[at]] == value
                    for at, value in enumerate(row)
                ):
                    for at, value in enumerate(row):
                        left[at] |= 1 << value
            if len(self._known) > 200_000:
                self._known.clear()
            found = self._known[key] = tuple(left)
        return found


class PatternMatcher:
    def __init__(self, atoms: Sequence[Atom], target: Target) -> None:
        self._atoms, self._target = atoms, target
        self._touching: dict[int, list[Atom]] = defaultdict(list)
        for atom in atoms:
            for node in set(atom.nodes):
                self._touching[node].append(atom)

    def consistent(self, domains: Domains, changed: Iterable[int] | None = None) -> Domains | None:
        """Narrows `domains` in place. None if one is left empty."""
        own = self._atoms if changed is None else (a for n in changed for a in self._touching[n])
        pending = dict.fromkeys(own)
        while pending:
            atom, _ = pending.popitem()
            self._target.effort.spend(1)
            for node, left in zip(atom.nodes, self._target.narrowed(atom, domains), strict=True):
                if not left:
                    return None
                if left != domains[node]:
                    domains[node] = left
                    pending.update(dict.fromkeys(a for a in self._touching[node] if a != atom))
        return domains

    def solution(self, domains: Domains, narrower: Domains) -> dict[int, int] | None:
        """A homomorphism within consistent domains, some narrowed. It prefers the lowest nodes."""
        stack = [(domains, narrower)]
        while stack:
            before, choice = stack.pop()
            choice = {node: before[node] & values for node, values in choice.items()}
            self._target.effort.spend(1 + len(before) // 20)
            if (
                not all(choice.values())
                or (own := self.consistent(before | choice, choice)) is None
            ):
                continue
            open_ = [(values.bit_count(), n) for n, values in own.items() if values & values - 1]
            if not open_:
                return {node: next(members(values)) for node, values in own.items()}
            node = min(open_)[1]
            lowest = own[node] & -own[node]
            stack += [(own, {node: ~lowest}), (own, {node: lowest})]
        return None
