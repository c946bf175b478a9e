"""The default cut-offs of `annotate`, its formats and its limit. docs/variants.md says how cut-offs were chosen."""

TRANSCRIPT_KEYWORDS = ("mane", "all")
FORMATS = ("vcf", "summary", "tsv")
MIN_DROP = MIN_GAIN = 2.9
MIN_PERCENTILE = 5.0
# The most bases in a REF or an ALT that is judged.
MAX_ALLELE = 1_000_000
