"""Other ways to see the rows of a place, and to take them away."""
