"""From pattern trees to sentences."""
