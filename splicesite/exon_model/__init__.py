"""The exon model: sites chained into exons and transcripts along a strand.

`reading.decode_strand` takes a strand through these steps:

1. `strand` indexes its words, and its composition as `marks`.
2. `sites` scores every core with `site_tables`, and keeps those that are strong enough to take part.
3. `listing` lists the exons that those sites and the reading frames allow, of the `kinds` that the grammar has.
4. `weighing` gives each exon its evidence and its weight.
5. `chain` sums over all ways to chain the exons, which gives each its probability.
6. `site_evidence` gathers what a site's score is made of. `explain` takes that score apart again.

The numbers are in `weights`. `document` and `loading` write and read them.
"""
