"""CPU time to name alleles, and to place names, on chromosome 20.

python benchmarks/names.py DATA [COUNT]
"""

import sys
import time
from pathlib import Path

import numpy as np

from splicesite.features.alphabet import decode, encode
from splicesite.formats.spans import Spans
from splicesite.hgvs.placing import place
from splicesite.hgvs.writing import hgvs_name
from splicesite.hgvs.writing_columns import HgvsColumns
from splicesite.reference.reference import open_reference
from splicesite.variants.alleles.normalising import normalise


def timed(title, count, work):
    start = time.process_time()
    result = work()
    print(f"{title}: {(time.process_time() - start) / count * 1e6:,.2f} µs each, of {count:,}")
    return result


def main(data, count):
    random = np.random.default_rng(0)
    with open_reference(data / "chr20/20.fa.gz", data / "chr20/refseq.gtf.gz") as reference:
        table, columns = reference.transcripts, HgvsColumns(reference)
        rows = random.integers(len(table), size=count)
        places = random.integers(table.start[rows], table.end[rows])
        rows, places = rows[np.argsort(places)], np.sort(places)
        refs = reference.gather("20", places, 1)[:, 0]

        def named(ref, alt):
            _, valid = normalise(reference, np.zeros(count, int), places, ref, alt, 0)
            return columns.names(rows, valid.start, valid.ref, valid.alt, valid.slide)

        each = np.arange(count), np.arange(count) + 1
        timed("SNVs, with normalising", count, lambda: named(Spans(refs, *each), Spans(refs ^ 1, *each)))

        # Half are deletions and half insertions, spelt as in a VCF, and a third of each are one base long.
        sizes, is_deletion = random.geometric(1 / 3, count), random.random(count) < 0.5
        ends = places + 1 + sizes * is_deletion
        added = (decode(random.integers(4, size=size)) for size in (sizes * ~is_deletion).tolist())
        alts = [base + more for base, more in zip(decode(refs), added, strict=True)]
        ref = Spans(reference.fetch("20", 0, int(ends.max())), places, ends)
        alt = Spans.of([encode(text).tobytes() for text in alts])
        names = timed("Indels, with normalising", count, lambda: named(ref, alt))

        some = range(0, count, max(count // 500, 1))
        alleles = [(table[rows[n]], int(places[n]), int(ends[n]), alts[n]) for n in some]
        alone = timed("Indels, one by one", len(some), lambda: [hgvs_name(reference, *allele) for allele in alleles])
        assert alone == [names.text(n).decode() for n in some]
        whole = [f"{allele[0].id}:{name}" for allele, name in zip(alleles, alone, strict=True)]
        placed = timed("Placing their names", len(some), lambda: [place(name, reference) for name in whole])
        assert {variant.status for variant in placed} == {"ok"}


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 1_000_000)
