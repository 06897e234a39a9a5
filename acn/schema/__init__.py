"""How a graph is modelled: the properties that state its classes, hierarchies and labels."""
