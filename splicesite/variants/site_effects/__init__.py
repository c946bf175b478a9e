"""The rows for sites."""
