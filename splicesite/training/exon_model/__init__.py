"""Fitting an exon model to a genome and its annotation."""
