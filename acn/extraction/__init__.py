"""Facts from text: the relation between two things, named after similar example sentences.

After Ayats, Cellier and Ferré, "Concepts of Neighbors and their Application to Instance-based
Learning on Relational Data", section 6.3. docs/papers.md says where we depart from it.
"""
