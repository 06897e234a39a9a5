"""Navigator's library. The names in `__all__` are its whole public API: see docs/python.md."""

import importlib
from typing import TYPE_CHECKING

from acn.errors import InputError, NavigatorError, SourceError
from acn.rdf.terms import Blank, Iri, Literal

if TYPE_CHECKING:
    from acn.api import KnowledgeGraph
    from acn.asking.model import LanguageModel
    from acn.asking.reading import Reading, Readings
    from acn.checking.class_profile import ClassProfile, PropertyProfile, Tally
    from acn.checking.problem import Problem, Problems
    from acn.completion.evaluation import Evaluation
    from acn.completion.method import Method
    from acn.completion.prediction import Prediction, Predictions, Reason
    from acn.connections.connection import Connection, Connections
    from acn.extraction.relation import Relation
    from acn.linkkeys.method import LinkingMethod
    from acn.navigation.entity import EntityDescription, PropertyValues
    from acn.navigation.search import Hit, Hits
    from acn.navigation.values import Value
    from acn.neighbors.comparison import ComparedProperty, Comparison
    from acn.neighbors.concept import Concept, Neighbors
    from acn.neighbors.tables import TableConcept, neighbors_in_table
    from acn.notebook import ExplorerView
    from acn.operations.archives import GraphArchive
    from acn.operations.evaluating import evaluate
    from acn.operations.extracting import Extraction, extract
    from acn.operations.lattices import (
        ConceptCount,
        ConceptLattice,
        LatticeConcept,
        LatticeRule,
        count_concepts,
        lattice,
    )
    from acn.operations.linking import Key, Linkset, link, read_keys, read_links
    from acn.operations.loading import LoadedStore, load
    from acn.operations.versions import (
        Change,
        Changes,
        EntityHistory,
        Event,
        Versions,
        VersionSummary,
    )
    from acn.places import Place, Suggestion
    from acn.query.tree import Query
    from acn.results.querying import QueryResult
    from acn.shacl.given import read_shapes
    from acn.views.overview import ClassLink, ClassSummary, Overview

__all__ = [
    "Blank",
    "Change",
    "Changes",
    "ClassLink",
    "ClassProfile",
    "ClassSummary",
    "ComparedProperty",
    "Comparison",
    "Concept",
    "ConceptCount",
    "ConceptLattice",
    "Connection",
    "Connections",
    "EntityDescription",
    "EntityHistory",
    "Evaluation",
    "Event",
    "ExplorerView",
    "Extraction",
    "GraphArchive",
    "Hit",
    "Hits",
    "InputError",
    "Iri",
    "Key",
    "KnowledgeGraph",
    "LanguageModel",
    "LatticeConcept",
    "LatticeRule",
    "LinkingMethod",
    "Linkset",
    "Literal",
    "LoadedStore",
    "Method",
    "NavigatorError",
    "Neighbors",
    "Overview",
    "Place",
    "Prediction",
    "Predictions",
    "Problem",
    "Problems",
    "PropertyProfile",
    "PropertyValues",
    "Query",
    "QueryResult",
    "Reading",
    "Readings",
    "Reason",
    "Relation",
    "SourceError",
    "Suggestion",
    "TableConcept",
    "Tally",
    "Value",
    "VersionSummary",
    "Versions",
    "count_concepts",
    "evaluate",
    "extract",
    "lattice",
    "link",
    "load",
    "neighbors_in_table",
    "read_keys",
    "read_links",
    "read_shapes",
]

# Imported on first use, so that a command that needs no engine does not wait for Numba.
_HOMES = {
    "acn.api": "KnowledgeGraph",
    "acn.asking.model": "LanguageModel",
    "acn.asking.reading": "Reading Readings",
    "acn.checking.class_profile": "ClassProfile PropertyProfile Tally",
    "acn.checking.problem": "Problem Problems",
    "acn.completion.evaluation": "Evaluation",
    "acn.completion.method": "Method",
    "acn.completion.prediction": "Prediction Predictions Reason",
    "acn.connections.connection": "Connection Connections",
    "acn.extraction.relation": "Relation",
    "acn.linkkeys.method": "LinkingMethod",
    "acn.navigation.entity": "EntityDescription PropertyValues",
    "acn.navigation.search": "Hit Hits",
    "acn.navigation.values": "Value",
    "acn.neighbors.comparison": "ComparedProperty Comparison",
    "acn.neighbors.concept": "Concept Neighbors",
    "acn.neighbors.tables": "TableConcept neighbors_in_table",
    "acn.notebook": "ExplorerView",
    "acn.operations.archives": "GraphArchive",
    "acn.operations.evaluating": "evaluate",
    "acn.operations.extracting": "Extraction extract",
    "acn.operations.lattices": (
        "ConceptCount ConceptLattice LatticeConcept LatticeRule count_concepts lattice"
    ),
    "acn.operations.linking": "Key Linkset link read_keys read_links",
    "acn.operations.loading": "LoadedStore load",
    "acn.operations.versions": "Change Changes EntityHistory Event VersionSummary Versions",
    "acn.places": "Place Suggestion",
    "acn.query.tree": "Query",
    "acn.results.querying": "QueryResult",
    "acn.shacl.given": "read_shapes",
    "acn.views.overview": "ClassLink ClassSummary Overview",
}


def __getattr__(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names.split():
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module 'acn' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
