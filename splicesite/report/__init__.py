"""Figures and HTML, drawn from a run's files alone."""
