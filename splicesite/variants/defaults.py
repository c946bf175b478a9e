"""The default cut-offs of `annotate`, its formats and its limits.

docs/reference/site-effects.md says how cut-offs were chosen.
"""

TRANSCRIPT_KEYWORDS = ("mane", "all")
FORMATS = ("vcf", "summary", "tsv")
MIN_DROP = MIN_GAIN = 2.9
MIN_PERCENTILE = 5.0
# The most bases in a REF or an ALT that is judged.
MAX_ALLELE = 1_000_000
# A prediction looks for sites this far from a change, and their windows reach a little further.
SITE_REACH = 300
FLANK = SITE_REACH + 160
