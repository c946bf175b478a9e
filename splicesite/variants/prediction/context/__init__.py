"""What lies around an allele in one transcript.

`pairing` finds the transcripts of each allele, and `windows` cuts out the sequence with and without it. `known_sites`
follows the transcript's exons and sites through the change, and `other_sites` scores those that it doesn't use.
`variant_context` holds them all.
"""
