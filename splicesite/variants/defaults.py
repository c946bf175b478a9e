"""The default cut-offs of `annotate`. docs/variants.md says how they were chosen."""

MIN_DROP = MIN_GAIN = 2.9
MIN_PERCENTILE = 5.0
