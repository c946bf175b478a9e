"""One variant."""
