"""What lies around an allele in one transcript: the sequence with and without it, the exons, and the sites."""
