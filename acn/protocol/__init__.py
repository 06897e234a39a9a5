"""What a local source answers to clients of the SPARQL 1.1 Protocol, apart from HTTP itself."""
