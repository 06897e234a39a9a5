"""From pattern trees to SPARQL."""
