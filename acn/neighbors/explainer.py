"""From a cluster of the partition to a concept: its query, its intent and its features."""

import functools
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

from acn.neighbors.candidates import Candidates
from acn.neighbors.concept import Clause, Concept, Details
from acn.neighbors.description import FeatureKind, Unfolding
from acn.neighbors.matcher import unpacked
from acn.neighbors.partition import Cluster
from acn.neighbors.postings import Postings, rows_in
from acn.neighbors.ranking import weights
from acn.neighbors.reasons import Reasons, paths_to
from acn.neighbors.reduction import reduced
from acn.query.atoms import Atom, Condition, Edge, tree_of, variables_in
from acn.query.tree import Is, Query, Variable
from acn.rdf.graph import Ints
from acn.rdf.terms import Blank
from acn.schema.owl import is_meta

_SAMPLED_FEATURES = 3


class Explainer:
    def __init__(
        self, unfolding: Unfolding, postings: Postings, candidates: Candidates, *, is_sample: bool
    ) -> None:
        self._unfolding, self._context = unfolding, unfolding.context
        self._features, self._arity = unfolding.features, unfolding.arity
        self._candidates, self._is_sample = candidates, is_sample
        self._fixed = {
            atom.variable
            for atom in candidates.restriction
            if isinstance(atom, Condition) and isinstance(atom.description, Is)
        }
        self._weights: list[float] = []
        self._reasons = Reasons(unfolding, postings)
        self._columns = {i: f"x{i + 1}" * (self._arity > 1) for i in range(self._arity)}

    def concept(self, cluster: Cluster, rows: Ints, most: int | None, same_class: bool) -> Concept:
        """The concept of a cluster whose members are `rows`, of which `most` are listed."""
        self._weights += weights(self._unfolding, len(self._weights))
        pattern, candidates = unpacked(cluster.pattern).tolist(), self._candidates
        fixed = list(range(self._unfolding.frame))
        if candidates.are_linked:
            # The rarest edge between two columns is enough to keep other tuples out.
            joins = reversed(self._ranked([index for index in pattern if self._joins(index)]))
            fixed += {self._features[index][1:4:2]: index for index in joins}.values()
        reason, extent = self._reasons.find(self._ranked(pattern), cluster.distance, fixed)
        core = functools.cache(lambda: reduced(self._unfolding, pattern))
        if self._is_sample:
            # What makes the group in a sample may be too little in the whole graph.
            reason = sorted({*reason, *self._rarest_values(reason, core())})
        reason = reduced(self._unfolding, reason)
        reason = sorted({*reason, *self._nouns(reason, pattern)})
        details = Details(
            reason=Query(self._tree(self._atoms(reason), self._columns)),
            rows=lambda: extent,
            extent=lambda: self._context.members(candidates.rows[rows_in(extent)]),
            intent=lambda: self._query(core()),
            size=lambda: len(core()),
            features=lambda most: self._clauses(reason, core(), most),
        )
        members = self._context.members(candidates.rows[rows[:most]])
        query = self._query(reason)
        return Concept(cluster.distance, len(rows), members, query, details, same_class=same_class)

    def _nouns(self, elements: list[int], pattern: list[int]) -> list[int]:
        """A class for each further variable that would be "something", and hard to refer to."""
        features, context = self._features, self._context
        said = [features[index] for index in elements]
        uses = Counter(feature.variable for feature in said)
        # A relation with a declared inverse has words for both of its directions.
        back = [
            f
            for f in said
            if f.edge_label & 1 and not context.shortcuts.has_inverse(f.edge_label >> 1)
        ]
        bare = {f.target for f in back if f.sort == FeatureKind.EDGE}
        bare |= {f.variable for f in said if f in back or uses[f.variable] > 1}
        bare -= {*self._columns, *(f.variable for f in said if f.sort == FeatureKind.CLASS)}
        classes = [
            index
            for index in (pattern if bare else ())
            if features[index].sort == FeatureKind.CLASS and features[index].variable in bare
            if features[index].target in context.entailment.stated_classes
            and not is_meta(context.graph.iri(features[index].target))
        ]
        return list({features[i].variable: i for i in reversed(self._ranked(classes))}.values())

    def _rarest_values(self, reason: list[int], core: list[int]) -> list[int]:
        values: dict[tuple[int, int], int] = {}
        for index in (*reason, *self._varied(core)):
            sort, variable, _, target = self._features[index][:4]
            if sort == FeatureKind.VALUE and variable < self._arity and variable not in self._fixed:
                values.setdefault((variable, target), index)
        return [*values.values()][:_SAMPLED_FEATURES]

    def _joins(self, index: int) -> bool:
        return self._features[index].sort == FeatureKind.EDGE and self._unfolding.is_direct(index)

    def _ranked(self, elements: list[int]) -> list[int]:
        return sorted(elements, key=self._weights.__getitem__, reverse=True)

    def _atoms(self, elements: list[int]) -> list[Atom]:
        return [self._atom(index) for index in self._ranked(elements)]

    def _query(self, elements: list[int]) -> Query:
        atoms = self._atoms(elements)
        atoms += [atom for atom in self._candidates.restriction if atom not in atoms]
        atoms += self._context.restriction_to_nodes(atoms, self._columns)
        return Query(self._tree(atoms, self._columns))

    def _tree(self, atoms: list[Atom], columns: Mapping[int, str]) -> Variable:
        return self._context.shortcuts.expanded(tree_of(atoms, columns))

    def _clauses(self, reason: list[int], core: list[int], most: int) -> list[Clause]:
        """Up to `most` shared features, each as a clause with the edges that lead to it."""
        edges = (self._atom(index) for index in self._ranked(core) if self._joins(index))
        clauses = [
            Clause(edge.variable, self._context.shortcuts.expanded(edge.link), True, edge.other)
            for edge in edges
            if isinstance(edge, Edge) and edge.variable != edge.other
        ][:most]
        said: set[tuple[int, ...]] = set()
        for elements in (reason, self._varied(core)):
            paths = paths_to(self._unfolding, sorted(elements))
            leading = {index for path in paths.values() for index in path}
            for index in self._ranked(reason) if elements is reason else elements:
                sort, variable, edge_label, target = self._features[index][:4]
                # An inverse property would say everything twice, and so would nested intervals.
                is_named = sort == FeatureKind.VALUE and target < self._context.entities
                fact = (sort, variable, 0 if is_named else edge_label >> 1, target)
                if index in leading or fact in said or len(clauses) == most:
                    continue
                if elements is not reason and is_named and target in self._unfolding.nodes:
                    # "Is located in a country that the entity is located in" adds nothing.
                    if variable >= self._arity:
                        continue
                beyond = paths[target] if sort == FeatureKind.EDGE else ()
                chain = [*paths[variable], *beyond, index]
                chain += self._nouns(chain, core)
                atoms = [self._atom(link) for link in dict.fromkeys(chain)]
                columns = {v for atom in atoms for v in variables_in(atom)} & self._columns.keys()
                # A longer path between two columns is said by the query alone, and what is true of
                # a fixed column is true of every candidate.
                is_telling = len(columns) == 1 and not columns & self._fixed
                if is_telling and not (elements is reason and sort == FeatureKind.CLASS):
                    said.add(fact)
                    tree = self._tree(atoms, dict.fromkeys(columns, ""))
                    clauses.append(Clause(min(columns), tree.description, elements is reason))
        return clauses

    def _varied(self, elements: list[int]) -> list[int]:
        """The elements, rarest first, where each further value of a property counts for less."""
        seen: Counter[tuple[int, int]] = Counter()
        worth = {}
        for index in self._ranked(elements):
            topic = self._features[index].variable, self._features[index].edge_label >> 1
            seen[topic] += 1
            worth[index] = self._weights[index] / seen[topic] ** 0.5
        return sorted(worth, key=worth.__getitem__, reverse=True)

    def _atom(self, index: int) -> Atom:
        context, feature = self._context, self._features[index]
        if feature.sort == FeatureKind.CLASS:
            return Condition(feature.variable, context.entailment.kind(feature.target))
        link = context.has(feature.edge_label, Variable(0))
        if feature.sort == FeatureKind.EDGE:
            return Edge(feature.variable, link, feature.target)
        value = context.terms[feature.target]
        if feature.bounds:
            link = replace(link, value=Variable(0, feature.bounds))
        elif feature.sort == FeatureKind.VALUE and not isinstance(value, Blank):
            link = replace(link, value=Variable(0, Is(value)))
        return Condition(feature.variable, link)
