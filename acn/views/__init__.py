"""Views of a navigation place's rows other than the plain table, and downloads of the rows."""
