"""Contexts from files and from RDF graphs."""
