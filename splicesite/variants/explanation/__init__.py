"""One variant in full, as the data that `variant --json` writes.

`describer` predicts as the summary does, and then takes a `view` of each transcript, from which it adds the
`evidence`, the `sites`, the `outcomes`, the `sequence` and the facts for the `guideline`. With `known_variants`, those
at the `same_site` are predicted too.
"""
