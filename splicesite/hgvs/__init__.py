"""HGVS names: reading them, placing them on a genome, and writing them.

To read, `names` takes a name apart and `changes` parses its description. `placing` then finds the allele, with the
help of `transcript_choice` and `numbering`. To write, `edits` moves a change as far 3′ as it goes, and
`writing` names it. `writing_columns` does the same for many alleles at once, and `products` for an mRNA and its
protein.
"""
