"""The facts that an entity probably lacks, each with the rules that say so.

After Ferré, "Application of Concepts of Neighbours to Knowledge Graph Completion". Rules are made
around the entity when it is asked about, and none is kept. docs/enriching.md gives the options.

A *holder* of an edge label (see `acn.rdf.graph.EdgeLists`) is a node that has such an edge.

Without a property, a fact is offered only if it passes all of these:
- At least half of the entity's peers have the property. Peers are the members of its rarest class
  that has ten others. Without a class, they are the things that have most of its properties.
- The property is no bookkeeping of a standard vocabulary, and leads to no event or value node.
- It is no second value, at either end, of a single-valued property: one that is declared
  functional, or of which 95% of holders have one value.
- It has a precedent (`cardinality`). One without is listed last when its property is asked for.
- Its confidence reaches 0.2.
- It has a rule with two examples whose own confidence reaches 0.3, or 0.6 where the entity has a
  value already, and that rests on no such bookkeeping.
"""
