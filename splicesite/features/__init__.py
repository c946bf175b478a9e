"""From sequence to columns and groups."""
