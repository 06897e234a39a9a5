"""The review list: which proposed facts and links a user has accepted or rejected."""
