"""Labelled sites and their splits."""
