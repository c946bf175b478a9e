"""Getting a genome and its genes once, so that later commands need no flag.

`catalogue` has the addresses of the human assemblies. `install` downloads each file, packs the genome
for random access, parses the annotation into the cache and checks one against the other. Only then does `remembered`
record them.
"""
