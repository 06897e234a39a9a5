"""A survey of a coded graph: which properties hold its labels, and what traits it has."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import polars as pl

from acn.backends.profile import Profile, Traits
from acn.backends.survey import PROXIES, Survey
from acn.rdf.coded.arrays import NOTHING, Codes, tally
from acn.rdf.coded.columns import parsed, strings
from acn.rdf.coded.graph import CodedGraph
from acn.rdf.ordering import TermKind
from acn.rdf.terms import Iri, Literal, can_be_named
from acn.rdf.values import STRING
from acn.rdf.vocabulary import LABEL, TYPE
from acn.schema.rdfs import RDFS_SCHEMA
from acn.schema.schema import DeclaredSchema, Schema
from acn.schema.wikibase import SUBCLASS_LABEL, TYPE_LABEL, WIKIDATA_SCHEMA, is_wikibase

_SAMPLE = 500
"""The texts of one property and language that are read, to tell whether they are names."""


def detect_profile(
    graph: CodedGraph, declared: DeclaredSchema, prefixes: Mapping[str, str]
) -> Profile:
    seen, strings_from = Survey(), graph.rank(TermKind.OTHER)
    groups: list[tuple[Iri, str, int, Codes, Codes]] = []
    for code in graph.properties.tolist():
        if can_be_named(property := graph.iri(code)):
            objects = graph.links(2 * code + 1)[0]
            seen.used[property] = len(objects)
            objects = objects[objects.searchsorted(np.int32(strings_from)) :]
            kinds = graph.kinds[objects]
            for kind in np.flatnonzero(np.bincount(kinds)).tolist():
                if (name := graph.kind_names[kind]) == STRING or name[0] == "@":
                    own = objects[kinds == kind]
                    sample = own[:: -(-len(own) // _SAMPLE)]
                    groups.append(
                        (property, name[1:] * (name != STRING), len(tally(own)[0]), own, sample)
                    )
    are_names = _are_names(graph, np.concatenate([NOTHING, *(group[-1] for group in groups)]))
    start = 0
    for property, language, distinct, own, sample in groups:
        share, start = are_names[start : start + len(sample)].mean(), start + len(sample)
        seen.texts[property].add(language, len(own), distinct, round(share * len(own)))
    schema = declared.over(RDFS_SCHEMA if declared.type == TYPE else _schema(graph, seen))
    traits = Traits(schema.subclass in seen.used, bool(graph.quads.size), schema)
    return seen.profile(prefixes, traits)


def _are_names(graph: CodedGraph, codes: Codes) -> np.ndarray:
    text = pl.col("text")
    has_words = text.str.contains("[^0-9 .,:/_-]{3}") & ~text.str.contains("://")
    is_name = (text.str.len_chars() < 80) & has_words
    return parsed(strings(graph.lines.take(codes))).select(is_name)[:, 0].to_numpy()


def _schema(graph: CodedGraph, seen: Survey) -> Schema:
    def claim_called(label: str) -> Iri | None:
        holders = graph.links(graph.label(LABEL, True), graph.codes([Literal.tagged(label, "en")]))
        claims = graph.links(graph.label(PROXIES[0]), holders[1])[1]
        claims = claims[claims < graph.rank(TermKind.BLANK)]
        return graph.iri(int(claims.min())) if len(claims) else None

    if WIKIDATA_SCHEMA.type in seen.used:
        candidate = replace(WIKIDATA_SCHEMA, labels=())
    elif type := claim_called(TYPE_LABEL):
        candidate = Schema(type, claim_called(SUBCLASS_LABEL) or RDFS_SCHEMA.subclass)
    else:
        return RDFS_SCHEMA
    classes, counts = tally(graph.links(graph.label(TYPE, True))[0])
    pairs = zip(classes.tolist(), counts.tolist(), strict=True)
    instances = {graph.iri(code): n for code, n in pairs if code < graph.rank(TermKind.BLANK)}
    return candidate if is_wikibase(seen.used[candidate.type], instances) else RDFS_SCHEMA
