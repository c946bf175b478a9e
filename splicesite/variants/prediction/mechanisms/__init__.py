"""The ways in which an allele can alter splicing. Each file holds one rule in words, and the evidence for it."""
