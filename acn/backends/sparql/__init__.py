"""The backend that answers in SPARQL: for endpoints, files and archives."""
