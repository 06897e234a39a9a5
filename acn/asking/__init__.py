"""Questions in words, read as pattern trees.

1. Survey (`survey`). The source is summed up as a graph of its classes and of the properties
   between them, with all their names.
2. Mentions. Runs of words are matched, by stem and synonym, to classes and properties (`terms`),
   looked up as things and values (`lookup`), and read as operators (`operators`). They may overlap,
   and each has a cost.
3. Search (`parser`). A beam search adds the mentions from left to right. Each adds what a click
   would: a class, a link, a value, a bound, a top. Where two things are not said to be linked, it
   tries the short routes between their classes, and a later verb can confirm one. A step that the
   class graph lacks is never tried.
4. Check (`checking`). The cheapest trees are asked, in batches, whether they have a solution. Those
   without one, and those whose "not" rules nothing out, fall behind. Readings with the same answers
   are merged.

The search runs on the class graph and not on the explorer's suggestions, since that would take a
request for every step of every candidate. The costs were set by trial on the studied questions of
docs/benchmarks.md. `score` orders readings, and is no probability. The thesaurus and the glossary
are model-written. WordNet is not used, as it would add a download to the default install, and
neither is an embedding model.
"""
