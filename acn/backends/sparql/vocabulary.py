"""The parts of an index that count the classes, properties and kinds of the focus values."""

from collections.abc import Hashable

from acn.backends.sparql.client import Client
from acn.backends.sparql.subqueries import sample_of
from acn.query.focus import Focus
from acn.query.ill_typed import may_be_ill_typed
from acn.query.narrowing import fact_tree
from acn.query.scope import is_empty
from acn.sparql.guarding import is_number, language_of
from acn.sparql.ill_typed import ill_typed

ILL_TYPED = "ill-typed"
MOST_VOCABULARY = 30_000
_SAMPLED_TRIPLES = 100_000


def most_listed(client: Client) -> int:
    """The most rows to ask for in one part. A part with that many may be incomplete."""
    return min(MOST_VOCABULARY, client.batcher.dialect.most_sorted or MOST_VOCABULARY)


def vocabulary_parts(client: Client, focus: Focus, sample: int | None) -> dict[Hashable, str]:
    compiler, root = client.compiler, focus.required()
    dialect, best = compiler.writer.dialect, f"ORDER BY DESC(?n) LIMIT {most_listed(client)}"

    def grouped(pattern: str, node: str, keys: str) -> str:
        if sample:
            pattern = f"{{ SELECT * WHERE {{ {pattern} }} LIMIT {_SAMPLED_TRIPLES} }}"
        return f"SELECT {keys} (COUNT(DISTINCT {node}) AS ?n) WHERE {{ {pattern} }} GROUP BY {keys}"

    def together(edges: dict[str, str], values: str, node: str) -> str:
        each = (f"{{ {grouped(f'{values} {edge}', node, key)} }}" for key, edge in edges.items())
        return f"SELECT * WHERE {{ {' UNION '.join(each)} }} {best}"

    is_a = compiler.writer.predicate(client.traits.schema.type)
    if is_empty(root.description):
        edges = {
            "?class": f"?x {is_a} ?class",
            "?property": "?x ?property ?o",
            "?inverse": "?s ?inverse ?x",
        }
        if dialect.shallow:
            return {"vocabulary": together(edges, "", "?x")}
        names = zip(("classes", "properties", "inverses"), edges.items(), strict=True)
        return {name: f"{grouped(edge, '?x', key)} {best}" for name, (key, edge) in names}
    node = compiler.variable(focus.variable.id)
    values = sample_of(compiler, root, [focus.variable.id], sample)
    parts = _kinds(client, focus, values)
    if focus.is_computed:
        return parts
    edges = {
        "?class": f"{node} {is_a} ?class",
        "?property": f"{node} ?property ?_o",
        "?inverse": f"?_s ?inverse {node}",
    }
    if dialect.shallow:
        vocabulary = together(edges, f"{values} FILTER(BOUND({node}))", node)
    else:
        # As an OPTIONAL, the union is looked up by value. As a join, Oxigraph may scan it all.
        union = " UNION ".join(f"{{ {edge} }}" for edge in edges.values())
        vocabulary = f"{grouped(f'{values} OPTIONAL {{ {union} }}', node, ' '.join(edges))} {best}"
    parts = {"vocabulary": vocabulary, **parts}
    if fact_in_tree := fact_tree(focus):
        fact = compiler.variable(fact_in_tree[1].value.id)
        facts = sample_of(compiler, fact_in_tree[0], [fact_in_tree[1].value.id], sample)
        pattern = f"{facts} OPTIONAL {{ {fact} ?qualifier ?_o }}"
        parts["qualifiers"] = f"{grouped(pattern, fact, '?qualifier')} {best}"
    return parts


def _kinds(client: Client, focus: Focus, values: str) -> dict[Hashable, str]:
    """Query parts that count the values of each kind, and tell if some are used as properties."""
    writer, node = client.compiler.writer, client.compiler.variable(focus.variable.id)
    literal = (
        f'IF({is_number(writer, node)}, "number", '
        f'IF({language_of(writer, node)} = "", STR(DATATYPE({node})), "text"))'
    )
    root = focus.query.root
    if client.may_meet_ill_typed(root) and may_be_ill_typed(root, focus.variable.id):
        literal = f'IF({ill_typed(writer, node)}, "{ILL_TYPED}", {literal})'
    kind = f'IF(isBlank({node}), "blank", IF(isIRI({node}), "iri", {literal}))'
    is_apart = writer.dialect.shallow and not focus.is_computed
    used = f"IF(isIRI({node}) && EXISTS {{ ?_s {node} ?_o }}, 1, 0)"
    used = "0" if focus.is_computed or is_apart else used
    parts: dict[Hashable, str] = {
        "kinds": f"""SELECT ?kind (COUNT(*) AS ?n) (SUM(?_used) AS ?used) WHERE {{
        {values} FILTER(BOUND({node})) BIND({kind} AS ?kind) BIND({used} AS ?_used)
        }} GROUP BY ?kind"""
    }
    if is_apart:
        parts["used"] = (
            f"SELECT {node} (1 AS ?used) WHERE {{ {values} FILTER(isIRI({node})) "
            f"FILTER EXISTS {{ ?_s {node} ?_o }} }} LIMIT 1"
        )
    return parts
