"""The pattern tree, its focus, its edits and its permalink."""
