"""Views of a navigation place's rows other than the plain table, and downloads of the rows.

A download is counted, then written to a file, then sent. Once a reply has begun, a failure could
only show as a shorter file.
"""
