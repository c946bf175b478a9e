"""From any input to valid, normalised alleles, each with its status.

1. A VCF's records become a `batch`. So do the rows of a table (`tables`), once `named` has placed
   them on the genome.
2. `checker` turns the batch's text into numbers, and takes it through `normalising`, which checks each allele against
   the genome and forgets its spelling.
3. `checks` sums up the batch, and stops a run whose files don't belong together.
"""
