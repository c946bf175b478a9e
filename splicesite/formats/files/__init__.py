"""Opening and replacing files."""
