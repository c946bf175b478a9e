"""Write the list of MANE Select accessions that splicesite ships: python data_scripts/build_mane.py TABLE

TABLE is gzipped and tab-separated, with the columns `refseq` and `ensembl`.
"""

import argparse
import csv
import gzip
from pathlib import Path

from splicesite.reference.genes.name_index import MANE_FILE

_CREDIT = "# MANE Select (NCBI and EMBL-EBI), as tagged in GENCODE 50 and listed by pzweuj/ManeSelectBed (MIT)\n"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", type=Path)
    with gzip.open(parser.parse_args().table, "rt") as stream:
        pairs = {(row["refseq"], row["ensembl"]) for row in csv.DictReader(stream, delimiter="\t")}
    lines = [f"{refseq}\t{ensembl}\n" for refseq, ensembl in sorted(pairs)]
    MANE_FILE.write_bytes(gzip.compress("".join([_CREDIT, *lines]).encode(), mtime=0))
    print(f"{MANE_FILE}: {len(lines):,} transcripts")


if __name__ == "__main__":
    main()
