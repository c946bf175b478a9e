"""From a strand's sites to their scores. `reading.decode_strand` takes the strand through these steps:

1. `listing` lists the exons that the sites and the reading frames allow.
2. `weighing` gives each exon its evidence and its weight.
3. `chain` sums over all ways to chain the exons, which gives each its probability.
4. `site_evidence` gathers what a site's score is made of.
"""
