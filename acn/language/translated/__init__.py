"""French, Spanish and Dutch: one table of phrases, and what each does with its words."""
