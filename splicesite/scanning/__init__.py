"""Finding and scoring the sites of a genome.

`scan` runs these steps, and shares the last two among cores:

1. `tiles` reads the genome or one region, cuts long contigs into tiles with margins, and packs small ones together.
2. A finder scores a tile's sites: that of `sites` with site models, and that of `chained_sites` with an exon model.
3. `site_text` turns them into lines or tuples.
"""
