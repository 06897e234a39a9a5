"""The queries that are the same for every source and every engine."""

ANY_TRIPLE = "SELECT ?s WHERE { ?s ?p ?o } LIMIT 1"
ALL_TRIPLES = "SELECT ?s ?p ?o WHERE { ?s ?p ?o }"
CHANGED_TRIPLES = "SELECT ?change ?s ?p ?o WHERE { GRAPH ?change { ?s ?p ?o } }"
