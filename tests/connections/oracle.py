"""Paths by a plain search over a list of triples, and random graphs to run it on."""

from collections import Counter, defaultdict, deque

import pyoxigraph

TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"


def random_triples(rng, things=14, links=30, blanks=0):
    """With loops, links both ways, shared literals and shared classes."""
    nodes = [f"<urn:e{n}>" for n in range(things)] + [f"_:b{n}" for n in range(blanks)]
    triples = {
        (
            rng.choice(nodes),
            f"<urn:p{rng.randrange(3)}>",
            nodes[int(len(nodes) * rng.random() ** 2)],
        )
        for _ in range(links)
    }
    triples |= {(node, TYPE, f"<urn:C{rng.randrange(2)}>") for node in nodes}
    triples |= {(rng.choice(nodes), f"<urn:p{rng.randrange(2)}>", '"same"') for _ in range(6)}
    return sorted(triples)


def as_text(triples):
    return "".join(f"{s} {p} {o} .\n" for s, p, o in triples)


def _steps(triples, without):
    steps = defaultdict(list)
    for s, p, o in triples:
        if p != TYPE and o[0] != '"' and not {s, p, o} & set(without):
            steps[s].append((p, o))
            steps[o].append((f"^{p}", s))
    return steps


def distance(triples, start, end, longest=4, without=()):
    steps, queue, seen = _steps(triples, without), deque([(start, 0)]), {start}
    while queue:
        node, edges = queue.popleft()
        if node == end:
            return edges if edges <= longest else None
        new = {other for _, other in steps[node]} - seen
        seen |= new
        queue += ((other, edges + 1) for other in new)
    return None


def patterns(triples, start, end, longest=4, without=()):
    """The number of paths that visit nothing twice, for each sequence of steps."""
    steps, counts, pending = _steps(triples, without), Counter(), [((start,), ())]
    while pending:
        nodes, path = pending.pop()
        if nodes[-1] == end:
            counts["/".join(path)] += 1
        elif len(path) < longest:
            pending += (((*nodes, o), (*path, p)) for p, o in steps[nodes[-1]] if o not in nodes)
    return counts


def store_of(triples):
    store = pyoxigraph.Store()
    store.load(as_text(triples), pyoxigraph.RdfFormat.N_TRIPLES)
    return store
