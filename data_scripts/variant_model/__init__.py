"""Fitting the variant model. `build_variant_model.py` runs this; users have no need to.

First come the tables, from data with no variants in it: `tables` fits the branch points, `words` the exonic words, and
`exon_strength` what makes a pair of sites an exon. `assays` then reads the labelled variants, `submodels` fits the
mechanisms together, `calibration` finds what each probability is worth, and `outcomes` fits their ranking. `model`
gives the order, and `manual` writes the result as a page.
"""
