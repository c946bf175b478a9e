"""The rows for sites: which sites an allele changes, and by how many bits.

`haplotypes` builds the sequence with and without each allele, and `sites` scores and matches the sites of the two.
`effects` takes a batch through those steps, and applies the rules. `writing` turns the `rows` into text.
"""
