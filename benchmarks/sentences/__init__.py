"""Holds every sentence that `splicesite variant` prints against the genome and the annotation.

python -m benchmarks.sentences DATA [COUNT]

It imports nothing from splicesite. `genes` reads the files, `sample` draws variants, and `allele` and `messenger` work
out what is true. `reading` takes an answer apart, and passes each sentence to its check in `places`, `sites`,
`outcomes` or `codes`. A sentence that has no check is a fault.
"""
