"""An annotation's `transcripts` as one table, and what is looked up in it.

`transcript_names` and `mane` find the transcript that a name means. `strand_exons` and `isoforms` give its exons and
those of its gene. `differences` and `doubts` tell where its sequence is not the genome's.
"""
