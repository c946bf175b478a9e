"""One variant in full, as the typed `facts` that the JSON, the sentences and the figures are all made from.

`describer` predicts as the summary does, and then takes a `view` of each transcript, from which it adds the
`evidence`, the `reasons`, the `sites`, the `outcomes`, the `sequence` and the facts for the `guideline`. With
`known_variants`, those at the `same_site` are predicted too.
"""
