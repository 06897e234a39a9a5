"""SHACL shapes that a graph conforms to, as Turtle for a person to read and then to tighten.

A constraint is written only if every instance meets it. One that nearly all meet is a comment.
"""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from acn.checking.cardinality import repeated
from acn.checking.checker import reach_of
from acn.checking.extents import Extents, Group, Grouping, Relation, Usage
from acn.checking.finding import Several, is_rare
from acn.checking.literals import ENTITY, TAGGED, Datatypes, family
from acn.errors import InputError, Message
from acn.jobs.deadline import in_time, time_limit
from acn.language.lexicon import Lexicon
from acn.language.notices import in_words
from acn.navigation.explorer import Explorer
from acn.rdf.coded.arrays import Codes, distinct, tally
from acn.rdf.ordering import TermKind
from acn.rdf.prefixes import Prefixes
from acn.rdf.terms import Iri, Literal, can_be_named, quoted, split_iri
from acn.rdf.vocabulary import SUBCLASS, TYPE, XSD
from acn.schema.owl import SHACL, is_meta

_SHAPES = "urn:shapes:"
_MOST_ALTERNATIVES = 4
_PLAIN_TIME = re.compile(r'"(?!0000)[0-9]{4}(?![0-9])(?!.*T24)')
"""Validators in Python take no other year, nor the hour 24."""
_VOUCHED = {XSD + name for name in ("string", "boolean", "anyURI")}


def mined_shapes(explorer: Explorer) -> str:
    """A shape for each class that has instances, the largest first."""
    with time_limit(explorer.timeout):
        context = explorer.context()
        reach = reach_of(explorer, context)
        extents = reach.extents
        # SHACL counts the instances of subclasses, and knows only RDFS's properties for that.
        is_rdfs = extents.schema.type == TYPE
        classes = extents.inferred(extents.parents(SUBCLASS)) if is_rdfs else extents.classes
        members = classes.inverted()
        groups = [extents.group(kind, members[kind]) for kind in extents.instances]
        groups = sorted((g for g in groups if len(g.members)), key=lambda g: -len(g.members))
        if not groups:
            raise InputError(
                Message(
                    "Nothing in {name} has a class to write a shape for.", name=explorer.source.name
                )
            )
        properties = [
            p for p in extents.properties if p not in (extents.schema.type, *context.hidden)
        ]
        lexicon = context.lexicon([*properties, *(g.kind for g in groups if g.kind)], [])
        writer = _Writer(extents, classes, members, context.prefixes, lexicon)
        grouping, constraints = Grouping(extents, groups), defaultdict(list)
        for property in in_time(properties):
            for usage in in_time(grouping.usages(property)):
                constraints[usage.group].append(writer.property_shape(usage))
        shapes = [writer.node_shape(group, constraints[group]) for group in groups]
    notices = in_words(reach.notices)
    notices += ["The rest of the data may not conform."] * bool(notices)
    opening = "What every instance of each class has. Comments say what nearly all of them have."
    head = "\n".join(f"# {line}" for line in [opening, *notices])
    return "\n\n".join([head, writer.prologue(), *shapes]) + "\n"


class _Writer:
    def __init__(
        self,
        extents: Extents,
        classes: Relation,
        members: dict[int, Codes],
        prefixes: Prefixes,
        lexicon: Lexicon,
    ) -> None:
        self._extents, self._graph, self._lexicon = extents, extents.graph, lexicon
        self._classes, self._members = classes, members
        self._datatypes = Datatypes(extents.graph)
        self._used = {"sh": SHACL, "shape": _SHAPES}
        self._prefixes = Prefixes(
            self._used | {p: n for p, n in prefixes.namespaces.items() if p not in self._used}
        )
        self._names: set[str] = set()

    def prologue(self) -> str:
        return "\n".join(
            f"@prefix {prefix}: <{iri}> ." for prefix, iri in sorted(self._used.items())
        )

    def node_shape(self, group: Group, properties: list[tuple[int, str]]) -> str:
        assert group.kind
        stem = (
            re.sub("[^A-Za-z0-9]+", "_", split_iri(group.kind.value)[1]).strip("_")[:80] or "Class"
        )
        name, suffix = stem, 1
        while name in self._names:
            name = f"{stem}_{(suffix := suffix + 1)}"
        self._names.add(name)
        clauses = [text for _, text in sorted(properties, key=lambda each: -each[0])]
        size = self._lexicon.speech.counted(
            len(group.members), self._lexicon.class_noun(group.kind)
        )
        head = f"# {_one_line(size)}\nshape:{name} a sh:NodeShape"
        if self._extents.schema.type == TYPE:
            target = f"sh:targetClass {self._name(group.kind)}"
            return " ;\n    ".join([head, target, *clauses]) + " ."
        # SHACL Core has no target for a class that another property states.
        target = f"sh:targetSubjectsOf {self._name(self._extents.schema.type)}"
        test = f"sh:or ( [ sh:not [ {self._of_class(group.kind)} ] ] shape:{name}-properties )"
        body = [f"shape:{name}-properties a sh:NodeShape", *clauses]
        return " .\n".join(" ;\n    ".join(lines) for lines in ([head, target, test], body)) + " ."

    def property_shape(self, usage: Usage) -> tuple[int, str]:
        """How many things have the property, and its shape."""
        assert usage.group
        sizes, size = tally(usage.subjects)[1], len(usage.group.members)
        lines = [f"sh:path {self._name(usage.property)} ;"]
        lines.append(f"sh:name {quoted(self._lexicon.words(usage.property, is_class=False))} ;")
        if len(sizes) == size:
            lines.append("sh:minCount 1 ;")
        elif is_rare(size - len(sizes), size):
            lines.append(f"# sh:minCount 1 ; holds for all but {size - len(sizes):,}")
        if not (several := int(np.count_nonzero(sizes > 1))):
            lines.append("sh:maxCount 1 ;")
        elif is_rare(several, len(sizes)):
            lines.append(f"# sh:maxCount 1 ; holds for all but {several:,}")
        if several and self._datatypes.among(usage.values, [TAGGED]).all():
            if not repeated(self._graph, usage, Several(per_language=True))[0].any():
                lines.append("sh:uniqueLang true ;")
        lines += self._value_lines(usage.values)
        return len(sizes), "\n        ".join(["sh:property [", *lines]) + "\n    ]"

    def _value_lines(self, values: Codes) -> Iterator[str]:
        counts, things = self._datatypes.counts(values), distinct(values)
        entities = things[things < self._graph.entities]
        literals = [datatype for datatype, _ in counts.most_common() if datatype != ENTITY]
        options = self._of_entities(entities) if len(entities) else []
        classes = tally(np.sort(self._classes.of(entities)[1]))
        if len(classes[0]) and not literals:
            exceptions = len(entities) - int(classes[1].max())
            if is_rare(exceptions, len(entities)):
                usual = self._of_class(self._commonest(*classes))
                yield f"# {usual} ; holds for all but {exceptions:,} of {len(entities):,} values"
        if invalid := int(np.count_nonzero(self._datatypes.is_invalid[values])):
            name = self._name(literals[0]) if can_be_named(literals[0]) else "…"
            yield f"# sh:datatype {name} ; but {invalid:,} of {len(values):,} values are ill-typed"
        if invalid or len(literals) > _MOST_ALTERNATIVES or not self._can_vouch(things, literals):
            options.append("sh:nodeKind sh:Literal")
        else:
            options += [f"sh:datatype {self._name(datatype)}" for datatype in literals]
        if len(options) == 1:
            yield f"{options[0]} ;"
        else:
            yield f"sh:or ( {' '.join(f'[ {option} ]' for option in options)} ) ;"

    def _can_vouch(self, values: Codes, datatypes: Sequence[Iri]) -> bool:
        """Whether any validator takes these literals for what their datatypes say."""
        graph = self._graph
        for datatype in datatypes:
            if not can_be_named(datatype):
                return False
            own = values[self._datatypes.among(values, [datatype])]
            if family(datatype) == "time":
                if not all(map(_PLAIN_TIME.match, graph.lines.take(own))):
                    return False
            elif datatype == TAGGED:
                if graph.of_kind(own, lambda kind: "--" in kind).any():
                    return False
            elif family(datatype) != "number" and datatype.value not in _VOUCHED:
                terms = (graph.terms[code] for code in own.tolist())
                if any(isinstance(t, Literal) and t.to_rdflib().ill_typed for t in terms):
                    return False
        return True

    def _of_entities(self, entities: Codes) -> list[str]:
        """A few classes of which each has one, the narrowest that will do, or else their kind."""
        rows, classes = self._classes.of(entities)
        chosen, left = list[Iri](), len(entities)
        while len(rows) and len(chosen) < _MOST_ALTERNATIVES:
            kinds, counts = tally(np.sort(classes))
            chosen.append(best := self._commonest(kinds, counts))
            left -= int(counts.max())
            is_left = ~np.isin(rows, rows[classes == self._graph.code(best)])
            rows, classes = rows[is_left], classes[is_left]
        if not left:
            return [self._of_class(kind) for kind in chosen]
        first_blank = self._graph.rank(TermKind.BLANK)
        kind = "BlankNodeOrIRI"
        kind = (
            "IRI"
            if entities[-1] < first_blank
            else "BlankNode"
            if entities[0] >= first_blank
            else kind
        )
        return [f"sh:nodeKind sh:{kind}"]

    def _commonest(self, kinds: Codes, counts: Codes) -> Iri:
        def breadth(kind: int) -> tuple[int, bool, bool]:
            is_stated = kind in self._extents.instances
            return len(self._members[kind]), not is_stated, is_meta(self._graph.iri(kind))

        return self._graph.iri(min(kinds[counts == counts.max()].tolist(), key=breadth))

    def _of_class(self, kind: Iri) -> str:
        if (type := self._extents.schema.type) == TYPE:
            return f"sh:class {self._name(kind)}"
        return f"sh:property [ sh:path {self._name(type)} ; sh:hasValue {self._name(kind)} ]"

    def _name(self, iri: Iri) -> str:
        if not (parts := self._prefixes.split(iri)):
            return str(iri)
        self._used[parts[0]] = parts[1]
        return f"{parts[0]}:{parts[2]}"


def _one_line(text: str) -> str:
    return " ".join(text.split())
