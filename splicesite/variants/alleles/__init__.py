"""Alleles."""
