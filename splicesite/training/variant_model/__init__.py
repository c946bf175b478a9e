"""Fitting the variant model. `data_scripts/build_variant_model.py` runs this; users have no need to."""
