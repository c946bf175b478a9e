"""Explainable splice-site prediction with the Co-adaptive Lasso."""
__version__ = "0.1.0"
