"""The rows for sites: which sites an allele changes, and by how many bits.

`comparer` takes a batch through three steps. `haplotypes` builds the sequence with and without each allele, `sites`
scores and matches the sites of the two, and `effects` applies the rules. `writing` turns the `rows` into text.
"""
