"""Pictures of things and their links: around an entity, along paths, or in rows."""
