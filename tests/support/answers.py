"""An engine's rows against the evaluator's, loosely where engines may differ."""

from collections import Counter, defaultdict
from contextlib import suppress
from copy import copy
from functools import cmp_to_key
from itertools import combinations

from acn.query.repeats import repeating_variables
from acn.query.scope import columns
from tests.support.calculator import Jumble, Rough, Undecided, kind_of
from tests.support.tables import by_key


def blurred(term):
    """The same for numbers that differ in their last digits, and for lists in another order."""
    if kind_of(term) == "number":
        return term.datatype, round(float(f"{float(term.value):.9g}"), 9)
    return term and "".join(sorted(term.value))


class Answers:
    """The rows that `solutions` make for a query."""

    def __init__(self, query, solutions):
        self.order, self.ids = query.order, [variable.id for variable in columns(query.root)]
        self.loose = {
            id
            for found in solutions
            for id in self.ids
            if isinstance(found.get(id), Rough | Jumble)
        }
        self.rows, repeating = defaultdict(list), [n.id for n in repeating_variables(query.root)]
        self.repeats = Counter()
        for found in solutions:
            self.rows[self.seen([found.get(id) for id in self.ids])].append(found)
        for row, own in self.rows.items():
            self.repeats[row] = len({tuple(map(found.get, repeating)) for found in own})

    def in_any_order(self):
        unordered = copy(self)
        unordered.order = ()
        return unordered

    def seen(self, row):
        pairs = zip(self.ids, row, strict=True)
        return tuple(blurred(term) if id in self.loose else term for id, term in pairs)

    def fault(self, rows, total=None):
        """What is wrong with `rows`, which are all there are unless a `total` says otherwise."""
        total = len(rows) if total is None else total
        seen = [self.seen(row) for row in rows]
        if extra := set(seen) - self.rows.keys():
            return f"{extra.pop()} is too many; we lack {[*self.rows.keys() - set(seen)][:2]}"
        if total == len(rows) and (missing := self.rows.keys() - set(seen)):
            return f"{missing.pop()} is missing"
        if any(n > self.repeats[self.seen(row)] for row, n in Counter(rows).items()):
            return "a row is repeated"
        # Values that we take for one may be several to an engine.
        if total < self.repeats.total() or (total > self.repeats.total() and not self.loose):
            return f"{total} rows, not {self.repeats.total()}"
        for early, late in combinations(seen[:: len(seen) // 30 + 1], 2):
            with suppress(Undecided):
                if self.compared(self.rows[early], self.rows[late]) > 0:
                    return f"{early} comes before {late}"
        return None

    def compared(self, one, two):
        """Two rows, each as its solutions. A row sorts by its best value of a hidden variable."""
        for sort in self.order:

            def order(first, second, sort=sort):
                kinds = {kind_of(first), kind_of(second)}
                if first and second and (sort.alphabetical or len(kinds - {"ill-typed"}) > 1):
                    if first != second:
                        raise Undecided(first, second)
                return by_key(first, second, sort.descending)

            values = [{found.get(sort.variable) for found in row} for row in (one, two)]
            if verdict := order(*(min(own, key=cmp_to_key(order)) for own in values)):
                return verdict
            if any(len(own) > 1 for own in values):
                break
        return 0
