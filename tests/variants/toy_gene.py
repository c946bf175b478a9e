"""A gene of two exons, short enough to work out by hand."""

FILLER = "CCACCTCCACCCACTCCCACACCCTCCCAC"
# The donor's G is base 64, and the acceptor's is base 149.
GENE = FILLER * 2 + "CAG" + "GTAAGT" + FILLER * 2 + "TTTTTTTCTTTTTTCTTCAG" + "GCC" + FILLER * 2
EXONS = [(0, 63), (149, len(GENE))]
