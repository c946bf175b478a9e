"""Reading a genome's sequence, as a stream or at any place.

`opening` recognises the format and picks a reader from `fasta` or `twobit`. `contigs` then matches the names that other
files give to its contigs.
"""
