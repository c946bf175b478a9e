"""From a patient's VCF to the few alleles worth reading. It is a step before, and a step after, `predict`.

1. `filters` passes on the alleles that pass FILTER, lie in the panel, are rare and are carried. `annotations` reads
   what the VCF and the file of known variants say of each, and `family` reads the genotypes.
2. `variants` predicts those alone.
3. `rows` chooses among them, finds second alleles and ranks them.

`shortlist` has the public function, and writes the table or the page.
"""

MAX_FREQUENCY = 0.01
