"""A bounded set of a tree's solutions: all of them if they are few, and else a fair sample.

An engine's first solutions may all share one value, since it reads an index in order. So they are
joined by solutions that start from typical roots: instances of the root's class, or the panel.
"""

import threading
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain

from acn.backends.bounded.census import Census
from acn.backends.bounded.edges import CHUNKS, chunks, nameable
from acn.backends.bounded.searching import found_for, names_of
from acn.backends.budget import Budget
from acn.backends.sparql.client import Client
from acn.errors import Message, QueryFailedError, TimeLimitError, WorkLimitError
from acn.jobs.deadline import locked
from acn.query.scope import (
    always_bound,
    certain_variables,
    ids_of,
    is_determined,
    is_dummy_root,
    is_empty,
    may_be_literal,
    pruned,
)
from acn.query.tree import (
    Anything,
    Derived,
    Has,
    IsA,
    Matches,
    Variable,
    all_parts,
    conjuncts,
    conjuncts_at,
    replaced,
    walk,
)
from acn.rdf.terms import Blank, GroundTerm, Iri, Term
from acn.sparql.algebra import Group, Var, inside, one_of, select
from acn.sparql.compiler.pattern import CandidatePattern, any_term, pattern_of
from acn.sparql.queries.subqueries import in_full
from acn.sparql.results import Row

_LEAST_FOR_ESTIMATE = 30


@dataclass(frozen=True, slots=True)
class SolutionSample:
    rows: list[Row]
    """Distinct solutions, the fair ones first."""
    is_whole: bool
    fair: int = 0
    """How many of `rows` start from `roots`."""
    roots: Sequence[GroundTerm] = ()
    scale: float | None = None
    """How many solutions each fair one stands for, where that is known."""

    @property
    def has_blanks(self) -> bool:
        return any(isinstance(term, Blank) for row in self.rows for term in row.values())

    def values(self, var: Var) -> list[Term]:
        return list(dict.fromkeys(row[var] for row in self.rows if var in row))


@dataclass(frozen=True)
class Samples:
    client: Client
    census: Callable[[Budget], Census]
    _asking: threading.Lock = field(default_factory=threading.Lock)
    """Rows and index mostly need one sample. The later of the two then finds it in the cache."""

    def of(
        self, root: Variable, keep: Collection[int], budget: Budget, bound: int = 0
    ) -> SolutionSample:
        with locked(self._asking):
            return self._sample(
                pruned(root), sorted(set(keep)), budget, bound or budget.limits.bound
            )

    def among(
        self,
        root: Variable,
        keep: Collection[int],
        variable: int,
        groups: Sequence[Sequence[GroundTerm]],
        most: int,
        budget: Budget,
    ) -> tuple[list[Row], bool]:
        """For each group of a variable's values its first solutions, and whether those are all."""
        var, groups = self.client.compiler.variable(variable), [*filter(None, groups)]
        rows, is_whole = self.first(root, keep, most, budget, variable, groups)
        # An engine may hand a listed string back as an IRI.
        listed = set[Term | None]().union(*groups)
        return [r for r in rows if not isinstance(r.get(var), Iri) or r[var] in listed], is_whole

    def first(
        self,
        root: Variable,
        keep: Collection[int],
        most: int,
        budget: Budget,
        variable: int = 0,
        groups: Sequence[Sequence[GroundTerm]] | None = None,
    ) -> tuple[list[Row], bool]:
        """The first solutions, or those for each of `groups`, and whether there are no others."""
        compiler, batcher = self.client.compiler, self.client.batcher
        variables, var = compiler.variables(keep), compiler.variable(variable)
        starts = [CandidatePattern(variable, one_of(var, group)) for group in groups or ()]
        queries = [
            select(variables, pattern_of(compiler, root, keep, start), limit=most + 1)
            for start in ([None] if groups is None else starts)
        ]
        tables = batcher.select(
            [in_full(compiler, query, variables) for query in queries], budget.deadline
        )
        rows = distinct((row for table in tables for row in table.rows), variables)
        certain = {*compiler.variables(always_bound(root))}.intersection(variables)
        if not all(certain <= row.keys() for row in rows):
            raise QueryFailedError(
                Message(
                    "{name} gave a wrong answer: a value is missing from a row.",
                    name=batcher.source.name,
                )
            )
        return rows, all(
            t.complete and len(t.rows) != q.limit for t, q in zip(tables, queries, strict=True)
        )

    def _sample(
        self, root: Variable, keep: list[int], budget: Budget, bound: int
    ) -> SolutionSample:
        compiler, parts = self.client.compiler, list(all_parts(root))
        is_derived = any(isinstance(part, Derived) for part in parts)
        if not is_derived and (sample := self._matching(root, keep, budget, bound)):
            return sample
        if is_derived or is_dummy_root(root) or is_determined(root):
            return SolutionSample(*self.first(root, keep, bound, budget.share(0.8)))
        # Only a scan can list every term, and a few of them say nothing of the graph.
        pattern = Group(tuple(pattern_of(compiler, root, keep)))
        lists_terms = any_term(compiler.variable(root.id)) in inside(pattern)
        if lists_terms and not any(isinstance(part, Matches) for part in parts):
            if (fair := self._fair(root, keep, budget, [])).rows:
                return fair
        try:
            rows, is_whole = self.first(root, keep, bound, budget.share(0.5))
        except (TimeLimitError, WorkLimitError):
            if (fair := self._fair(root, keep, budget, [])).rows:
                return fair
            raise
        return SolutionSample(rows, True) if is_whole else self._fair(root, keep, budget, rows)

    def _matching(
        self, root: Variable, keep: list[int], budget: Budget, bound: int
    ) -> SolutionSample | None:
        """The solutions for words that the tree requires, found as the search box finds them."""
        certain = ids_of(certain_variables(root))
        required = (
            (variable.id, path, part)
            for at, variable in walk(root)
            if isinstance(variable, Variable) and variable.id in certain
            for path, part in conjuncts_at(variable.description, (*at, 0))
            if isinstance(part, Matches)
        )
        if not (sought := next(required, None)):
            return None
        (id, path, words), client, census = sought, self.client, self.census(budget)
        rest, var = pruned(replaced(root, path, Anything())), client.compiler.variable(id)
        wider, is_free = sorted({*keep, id}), is_empty(rest.description)
        if is_free:
            sample = SolutionSample([{var: thing} for thing in census.panel], False)
        else:
            sample = self._sample(rest, wider, budget, bound)
        values = sample.values(var)
        groups = [] if sample.is_whole else found_for(client, census, root, id, words.text, budget)
        names, found = names_of(client, budget, values, *groups), [*chain(*groups)]
        if sample.is_whole and not (names.is_whole and len(nameable(values)) == len(values)):
            return None
        fitting = names.fitting([*values, *found], words)
        more = [term for term in nameable(found) if term in fitting]
        rows = [row for row in sample.rows if row.get(var) in fitting]
        if is_free:
            rows += [{var: term} for term in more]
        else:
            rows += self.among(rest, wider, id, chunks(more), bound, budget.share(0.6))[0]
        rows = distinct(rows, client.compiler.variables(keep))
        return SolutionSample(rows, sample.is_whole) if rows or sample.is_whole else None

    def _fair(
        self, root: Variable, keep: list[int], budget: Budget, first: list[Row]
    ) -> SolutionSample:
        schema, bound, var = (
            self.client.traits.schema,
            budget.limits.bound,
            self.client.compiler.variable(root.id),
        )
        census, conditions = self.census(budget), conjuncts(root.description)
        # With its subclasses, a class has other instances than those that were counted.
        plain = (
            p for p in conditions if isinstance(p, Has) or (isinstance(p, IsA) and p == IsA(p.type))
        )
        kinds = map(schema.class_in, plain)
        kind = min(filter(None, kinds), key=lambda iri: census.classes.get(iri, 0), default=None)
        size = census.sizes.get(kind) if kind else None
        if kind and len(conditions) == 1:
            roots = nameable(row.get(var) for row in first)
            return SolutionSample(
                first, False, len(first), roots, size / len(first) if size and first else None
            )
        roots = [*census.panel, *(census.literals if may_be_literal(root, root) else ())]
        if kind:
            members = Variable(root.id, schema.instance_of(kind, root.id + 1))
            instances, _ = self.first(members, [root.id], bound, budget)
            roots = nameable(row[var] for row in instances)
        try:
            fair, is_read = self.among(
                root, keep, root.id, chunks(roots), 3 * bound // CHUNKS, budget.share(0.5)
            )
        except TimeLimitError:
            fair, is_read = [], False
        can_estimate = size and is_read and root.id in keep and len(fair) >= _LEAST_FOR_ESTIMATE
        rows = distinct([*fair, *first], self.client.compiler.variables(keep))
        return SolutionSample(
            rows, False, len(fair), roots, size / len(roots) if size and can_estimate else None
        )


def distinct(rows: Iterable[Row], variables: Sequence[Var]) -> list[Row]:
    """The rows, cut down to `variables`, each once."""
    cells = dict.fromkeys(tuple(map(row.get, variables)) for row in rows)
    return [{v: term for v, term in zip(variables, row, strict=True) if term} for row in cells]
