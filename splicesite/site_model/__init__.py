"""A trained site model: its scores, its explanations and its file.

1. `document` reads a model's file, or one of those in `shipped`, into the `model` that users hold.
2. `linear` scores windows in bits, and turns bits into a probability and a percentile. `duplex` scores on both strands
   of a sequence, and `score_table` scores typed ones.
3. `explain` splits a score among its terms, which it rewrites against the background.
"""
