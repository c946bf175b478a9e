"""An annotation's `transcripts` as one table, and what is looked up in it.

`name_index` finds the transcript that a name means. `strand_exons` gives its exons and those of its gene.
`differences` tells where its sequence is not the genome's.
"""
