"""What maintainers run on a checkout."""
