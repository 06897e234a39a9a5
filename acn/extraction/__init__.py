"""Facts from text: the relation between two things, named after similar example sentences.

After Ayats, Cellier and Ferré, "Concepts of Neighbors and their Application to Instance-based
Learning on Relational Data", section 6.3. docs/architecture.md says where we depart from it.

1. A sentence becomes a graph, with a node for each token and named entity, and dependencies as
   edges. Lemmas, parts of speech and entity types are classes. A noun or a verb is under its first
   three senses in WordNet, and those under their hypernyms.
2. Detection. A logistic regression on the pair's features, and on the encoder's vectors, gives the
   chance that the pair is not related.
3. Candidates are the examples whose relation fits the pair's types. Types that examples state
   count, and an example without any fits all. The nearest five are compared with the pair. Nearness
   is the cosine of their features, weighed by what each tells of the label. The encoder adds the
   cosine of their vectors, and a little for a label that the regression finds plausible.
4. Concepts. The engine of similar entities partitions those five into binary concepts of neighbors,
   and counts each extent among all candidates.
5. Rules. Each concept proposes its members' labels, with the confidence `support / (cases + 1)`.
   Maximum Confidence ranks the labels. The pattern shown leaves out conditions that change no
   count.

In unmarked text, the things are named entities, nouns and personal pronouns. Main clauses are
parsed one by one. A pair of things is classified if some example is phrased as it is, and if a
second regression takes it for the kind of pair that the examples mark.
"""
