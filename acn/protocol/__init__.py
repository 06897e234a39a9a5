"""What a local source answers to clients of the SPARQL 1.1 Protocol, apart from HTTP itself.

The SPARQL endpoint respells Oxigraph's answer, and only in columns that come from triples. One copy
of the data serves it and the pages, and a count must not take the datatype of a literal with the
same value.
"""
