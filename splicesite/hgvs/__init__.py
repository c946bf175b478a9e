"""HGVS names."""
