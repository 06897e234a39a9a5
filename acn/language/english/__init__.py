"""English wording: the forms of words, and the sentence made of them."""
