"""What the requests of the SPARQL backend share: the source, its profile and its compiler."""

from dataclasses import dataclass

from acn.backends.profile import Traits
from acn.backends.sampling import Sampler
from acn.backends.sparql.batching import Batcher
from acn.query.tree import Query, Variable
from acn.rdf.terms import Iri
from acn.schema.labelling import Labelling
from acn.sparql.compiler.pattern import CandidatePattern
from acn.sparql.compiler.settings import Compiler
from acn.sparql.queries.text_index import text_hits


@dataclass(frozen=True, slots=True)
class Client:
    batcher: Batcher
    sampler: Sampler
    labelling: Labelling
    traits: Traits
    hidden: frozenset[Iri] = frozenset()
    """The properties that an index does not list."""

    @property
    def compiler(self) -> Compiler:
        return Compiler(self.batcher.dialect, self.labelling)

    def trusts(self, root: Variable) -> bool:
        """Whether the engine answers a tree rightly, whatever its data."""
        trusts = self.batcher.dialect.trusts
        return trusts is None or trusts(Query(root), lambda _: True)

    def hits(self, variable: int, text: str, *, literals: bool = False) -> CandidatePattern | None:
        """A pattern that binds a variable to the hits of the source's text index, if it has one."""
        node = self.compiler.variable(variable)
        hits = self.traits.full_text and text_hits(self.compiler, node, text, literals=literals)
        return CandidatePattern(variable, hits) if hits else None
