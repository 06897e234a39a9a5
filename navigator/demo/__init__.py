"""The questions and the sentences that pages offer for the demo graph."""
