import sys
from argparse import ArgumentParser
from collections import Counter
from pathlib import Path

from benchmarks.sentences.genes import read_transcripts
from benchmarks.sentences.reading import answers_for, check_answer
from benchmarks.sentences.sample import draw_alleles

# Each genome with its annotation, and its share of the variants.
_SETS = [
    ("genes/genes.fa.gz", "genes/genes.gtf.gz", 0.5),
    ("chr19/19.fa.gz", "chr19/refseq.gtf.gz", 0.3),
    ("chr20/20.fa.gz", "chr20/refseq.gtf.gz", 0.2),
]
_SEED = 0


def main(data, count):
    n_claims, calls, faults = 0, Counter(), Counter()
    for fasta, gtf, share in _SETS:
        alleles = draw_alleles(read_transcripts(data / fasta, data / gtf), round(share * count), _SEED)
        for allele, answer in zip(alleles, answers_for(alleles, data / fasta, data / gtf), strict=True):
            reading = check_answer(allele, answer)
            n_claims += reading.n_claims
            calls[reading.call or "no verdict"] += 1
            for claim, sentence in reading.faults:
                faults[claim] += 1
                print(f"{allele.name}\tnot so: {claim}\t{sentence}", flush=True)
    print(f"{calls.total():,} variants ({', '.join(f'{n:,} {call}' for call, n in calls.most_common())})")
    print(f"{n_claims:,} claims, {faults.total():,} faults")
    return bool(faults)


if __name__ == "__main__":
    parser = ArgumentParser(description="Holds each sentence of `variant` against the genome and the annotation.")
    parser.add_argument("data", type=Path, help="the data folder that CONTRIBUTING.md describes")
    parser.add_argument("count", type=int, nargs="?", default=20_000, help="how many variants to draw")
    options = parser.parse_args()
    sys.exit(main(options.data, options.count))
