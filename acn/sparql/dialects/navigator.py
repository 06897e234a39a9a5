"""Another Navigator's endpoint, which is Oxigraph with the union as its default graph."""

from dataclasses import replace

from acn.sparql.dialect import Signs
from acn.sparql.dialects.oxigraph import OXIGRAPH
from acn.sparql.results import ENGINE_HEADER

NAVIGATOR = replace(
    OXIGRAPH,
    name="navigator",
    signs=Signs(headers=(ENGINE_HEADER,)),
    stable_blanks=True,
    find_dataset=None,
)
