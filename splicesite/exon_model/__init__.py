"""The exon model: sites chained into exons and transcripts along a strand.

1. `strand` indexes a strand's words and its composition.
2. `sites` scores every core with `site_tables`, and keeps those that are strong enough to take part.
3. `decoding` chains those sites into exons, of the `kinds` that the grammar has, and scores each site by that.
4. `locating` takes such a score apart again.

The numbers are in `weights`. `document` and `loading` write and read them.
"""
