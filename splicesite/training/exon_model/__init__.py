"""Fitting an exon model to a genome and its annotation.

`run` goes from the files to the measured model, and `stages` gives the order of the fits:

1. `pieces` lays out the training genes in folds.
2. `site_terms` fits each site's signal, and `counting` counts codons and lengths.
3. `chain_fit` fits the exons' weights, and `site_terms` then fits each site's context inside the chain.
4. `last_fit` turns the chain's verdict into a calibrated score.
"""
