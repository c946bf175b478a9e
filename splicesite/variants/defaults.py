"""The default cut-offs of `annotate`, and its limit. docs/variants.md says how the cut-offs were chosen."""

MIN_DROP = MIN_GAIN = 2.9
MIN_PERCENTILE = 5.0
# The most bases in a REF or an ALT that is judged.
MAX_ALLELE = 1_000_000
