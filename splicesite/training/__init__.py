"""Fitting every model, from labelled sites or a genome to a run of models and results.

For a site model, `train` settles the options and loads the sites (`datasets`). Then `run` takes each split through
`protocols` (divide the sites), `fitting` (fit each method's path and choose a point on it), `finishing` (turn that
point into a model) and `evaluation` (measure it on the test sites). `smallest` finds the smallest model that is as
good as the best, and `repeats` takes means over the splits. The exon model and the variant model are fitted in the
folders of those names, and `simulations` runs the paper's simulations.
"""
