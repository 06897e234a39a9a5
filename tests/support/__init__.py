"""Oracles and generators that the tests share."""
