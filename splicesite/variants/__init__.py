"""What an allele does to splicing. Every variant takes one road, which `pipeline` drives.

1. `alleles` reads any input as a batch, and normalises it and checks it against the genome, once.
2. `prediction` says how each transcript is spliced, or `site_effects` compares the sites before and after. Neither
   needs the other.
3. `outputs` chooses the engines and the writers for a format, and `explanation` tells one variant in full.

`annotate` has the public functions, and `job` opens their files.
"""
