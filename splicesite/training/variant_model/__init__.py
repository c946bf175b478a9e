"""Fitting the variant model. `data_scripts/build_variant_model.py` runs this; users have no need to.

`assays` reads the labelled variants, and `tables` fits the branch points and the words. `submodels` then fits the
mechanisms together, `calls` chooses the cut-offs, and `outcomes` fits their ranking. `model` gives the order.
"""
