"""Scanning a genome, and the effect of a variant."""
