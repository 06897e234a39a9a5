"""Questions in words, read as pattern trees. `docs/asking.md` describes the method."""
