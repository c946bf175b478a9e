"""Reading variants."""
