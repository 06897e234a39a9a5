"""How two things are connected: their paths, grouped by pattern. See `docs/connections.md`."""
