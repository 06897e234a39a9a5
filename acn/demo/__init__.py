"""A graph of countries and cities, to try everything on."""
