"""Fitting every model, from labelled sites or a genome to a run of models and results.

For a site model, `train` settles the options and loads the sites (`datasets`). Then `run` takes each split through
`protocols` (divide the sites), `fitting` (fit each method's path and choose a point on it), `finishing` (turn that
point into a model) and `evaluation` (measure it on the test sites). `competitors` takes a user's own
classifiers through the same splits. `exon_model` fits the exon model, and `simulations` runs the paper's simulations.
"""
