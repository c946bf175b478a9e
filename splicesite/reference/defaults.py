"""Defaults for reading genes. Nothing heavy is imported, so `--help` stays quick."""

# Shorter gaps between exons are frameshifts or alignment artefacts.
MIN_INTRON = 20
# So many introns are enough to tell an annotation of another assembly.
INTRONS_TO_CHECK = 2000
