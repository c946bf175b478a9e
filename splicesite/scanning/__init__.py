"""The sites of a genome."""
