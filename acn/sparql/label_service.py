"""Wikidata's label service, read as one BIND for each label that a query asks of it.

The service is never called. Each BIND has a call of `LABEL_SERVICE` as its expression, which the
importer makes a `Label` of, and which a query that runs as text gets standard patterns for.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, cast

from acn.errors import InputError, Message, TooLargeError
from acn.query.expressions import LANGUAGE_TAG
from acn.rdf.terms import Iri, Literal
from acn.rdf.vocabulary import ALT_LABEL, BLAZEGRAPH, DESCRIPTION, LABEL, WIKIBASE
from acn.sparql.algebra import (
    Constraint,
    Element,
    Exists,
    Extend,
    ExtensionCall,
    Group,
    Select,
    Service,
    TriplePattern,
    Var,
    in_scope,
    inside,
    mapped,
    mentioned,
)

LABEL_SERVICE = Iri(WIKIBASE + "label")

_PARAMETERS, _LANGUAGE = Iri(BLAZEGRAPH + "serviceParam"), Iri(WIKIBASE + "language")
# "AltLabel" comes first, as it ends in "Label" too.
_SUFFIXES = {"AltLabel": ALT_LABEL, "Label": LABEL, "Description": DESCRIPTION}
_MOST_LOOKUPS = 2_000


@dataclass(frozen=True, slots=True)
class LabelRequest:
    """`var` is to hold the value of `property` for `thing`, in the first language that has one."""

    var: Var
    thing: Var | Iri
    property: Iri
    languages: tuple[str, ...]

    def as_bind(self) -> Extend:
        arguments = (self.thing, self.property, *map(Literal, self.languages))
        return Extend(ExtensionCall(LABEL_SERVICE, arguments), self.var)


def request_in(element: object) -> LabelRequest | None:
    """The request that an element stands for, if it is one of the BINDs of `with_label_binds`."""
    match element:
        case Extend(ExtensionCall(name, (Var() | Iri() as thing, Iri() as property, *tags)), var):
            if name == LABEL_SERVICE:
                languages = tuple(tag.value for tag in tags if isinstance(tag, Literal))
                return LabelRequest(var, thing, property, languages)
    return None


def is_label_service(element: object) -> bool:
    return isinstance(element, Service) and element.name == LABEL_SERVICE


def with_label_binds(select: Select, language: str) -> Select:
    """The query with BINDs in place of the label service. `language` is `[AUTO_LANGUAGE]`."""
    if not any(map(is_label_service, inside(select))):
        return select
    return _Labeller(language).select(select)


class _Labeller:
    def __init__(self, language: str) -> None:
        self._language, self._lookups = language, 0

    def select(self, select: Select) -> Select:
        """A query or a subquery, whose services see only its own variables."""
        clauses = (select.projection, select.group_by, select.having, select.order)
        assigned = {part.var for part in inside(clauses) if isinstance(part, Extend)}
        wanted = [var for var in _used_in(clauses) if var not in assigned]
        bound = set(in_scope(_without_services(select.where)))
        where, _ = self._group(select.where, [var for var in wanted if var not in bound])
        # A thing has one label, so that label can be a key wherever the thing is one.
        requests = filter(None, map(request_in, inside(where, but=(Select, Exists))))
        keys = [r.var for r in requests if r.thing in select.group_by and r.var in wanted]
        rest = mapped(replace(select, where=Group(())), self._in_expression)
        return replace(
            rest,
            head=rest.head or select.projection or None,
            where=where,
            group_by=tuple(dict.fromkeys([*rest.group_by, *keys])),
        )

    def _in_expression(self, node: Any) -> Any:
        if isinstance(node, Group):
            return self._group(node, [])[0]
        return mapped(node, self._in_expression)

    def _group(self, group: Group, wanted: list[Var]) -> tuple[Group, list[LabelRequest]]:
        """The group with its BINDs, and the requests about things that are bound outside it."""
        services = [cast(Service, part) for part in group.elements if is_label_service(part)]
        formulas = [e.formula for e in group.elements if isinstance(e, Constraint | Extend)]
        wanted = [*dict.fromkeys([*wanted, *_used_in(formulas)])]
        requests = [request for service in services for request in self._read(service, wanted)]
        taken = {request.var for request in requests}
        unanswered = [var for var in wanted if var not in taken]

        def nested(node: Any) -> Any:
            if isinstance(node, Select):
                return self.select(node)
            if isinstance(node, Constraint | Extend):
                return self._in_expression(node)
            if not isinstance(node, Group):
                return mapped(node, nested)
            inner, passed_up = self._group(node, unanswered)
            requests.extend(passed_up)
            return inner

        elements = [nested(part) for part in group.elements if not is_label_service(part)]
        bound, outside = set(in_scope(Group(tuple(elements)))), []
        for request in requests:
            if request.var in bound:
                continue
            if isinstance(request.thing, Var) and request.thing not in bound:
                outside.append(request)
                continue
            bound.add(request.var)
            elements.insert(_first_use(elements, request.var), request.as_bind())
        return Group(tuple(elements)), outside

    def _read(self, service: Service, wanted: Iterable[Var]) -> list[LabelRequest]:
        """What one service is asked: its own triples, or without any the `wanted` variables."""
        lists, asked = list[str](), list[tuple[Var, Var | Iri, Iri]]()
        for element in service.group.elements:
            match element:
                case TriplePattern(subject, verb, value) if subject == _PARAMETERS:
                    if verb == _LANGUAGE and not isinstance(value, Literal):
                        raise InputError(
                            Message('Give the label service its languages as a text: "fr,en".')
                        )
                    lists += [value.value] if verb == _LANGUAGE and type(value) is Literal else []
                case TriplePattern(Var() | Iri() as thing, Iri() as property, Var() as var):
                    asked.append((var, thing, property))
                case _:
                    raise InputError(
                        Message(
                            "The label service takes only its languages, and triples such as "
                            "?item rdfs:label ?name. Move the rest out of it."
                        )
                    )
        listed = ",".join(lists or [self._language]).replace("[AUTO_LANGUAGE]", self._language)
        tags = (tag.strip().lower() for tag in listed.split(","))
        languages = tuple(dict.fromkeys(tag for tag in tags if re.fullmatch(LANGUAGE_TAG, tag)))
        if not languages:
            raise InputError(
                Message(
                    'The label service needs languages as in "fr,en", not {listed}.',
                    listed=ascii(listed[:40]),
                )
            )
        requests = [LabelRequest(*one, languages) for one in asked or _named_as_labels(wanted)]
        self._lookups += len(requests) * len(languages)
        if self._lookups > _MOST_LOOKUPS:
            raise TooLargeError(
                Message(
                    "The query asks for over {most} labels of each row, counting each language. "
                    "List fewer languages.",
                    most=_MOST_LOOKUPS,
                )
            )
        return requests


def _named_as_labels(vars: Iterable[Var]) -> Iterator[tuple[Var, Var | Iri, Iri]]:
    for var in vars:
        if suffix := next((suffix for suffix in _SUFFIXES if var[1:].endswith(suffix)), None):
            yield var, Var(var.removesuffix(suffix)), _SUFFIXES[suffix]


def _used_in(formulas: object) -> list[Var]:
    """The variables of some expressions, apart from those in an EXISTS."""
    parts = inside(formulas, but=(Exists,))
    return [*dict.fromkeys(part for part in parts if isinstance(part, Var))]


def _first_use(elements: list[Element], var: Var) -> int:
    """The position of the first BIND that needs `var`, or else the end."""
    uses = (at for at, e in enumerate(elements) if isinstance(e, Extend) and var in mentioned(e))
    return next(uses, len(elements))


def _without_services(node: Any) -> Any:
    if is_label_service(node):
        return Group(())
    return node if isinstance(node, Select) else mapped(node, _without_services)
