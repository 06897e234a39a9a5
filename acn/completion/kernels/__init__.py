"""The compiled loops of link prediction. Their callers give them all the memory they use."""
