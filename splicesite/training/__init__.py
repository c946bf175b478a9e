"""Protocols that turn labelled sites into a run of models and results."""
