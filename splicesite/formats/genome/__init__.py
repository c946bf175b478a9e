"""Reading a genome's sequence, as a stream or at any place.

`opening` recognises the format and picks a reader: `faidx` for indexed FASTA, `twobit` for 2bit, or `fasta` to stream
the rest. `contigs` and `aliases` then match the names that other files give to its contigs.
"""
