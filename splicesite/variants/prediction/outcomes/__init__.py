"""If splicing is altered, how: the exon skipped, another site used, a pseudoexon, or the intron kept.

Each event has a share in the allele's probability. A rival's share goes to the use of that rival. In `candidates`, the
events that harm one site pool theirs, and all that could take the site's place is listed with its terms: skipping,
retention, and the sites that `stand_ins` finds. `ranking` then divides each share, by a small model of its own.
"""
