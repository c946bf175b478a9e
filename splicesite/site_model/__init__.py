"""A trained model: its scores, its explanations and its file."""
