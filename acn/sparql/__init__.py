"""All of Navigator's SPARQL: one lexer, one parser, one algebra and one serializer.

`compiler` turns a tree into algebra, and `importing` turns algebra into a tree. `queries` builds a
backend's requests, `dialects` adapts them to an engine, and `text` guards what users write.

Wikidata's label service is one expression of the tree, `Label`, and for a text the same patterns.
Spelt out as OPTIONALs, it would swamp the sentence. Sent as it is, it would work on one source
only.

An ill-typed literal is told by a regular expression on its text, in Python and in SPARQL. The
SPARQL that we show has that test only where it is needed. Engines differ on which literals they
accept, and most data has none.

A query that runs as text is written anew from its tokens, and not from the algebra. Parsers
disagree, so approving the text itself would prove nothing. Tokens also carry an engine's own
grammar, such as `SELECT ?a, ?b`.
"""
