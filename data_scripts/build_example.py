"""Rebuild the bundled example and the human core counts from GRCh37 chromosome 20 and its GENCODE exons."""

import gzip
import json
from argparse import ArgumentParser
from pathlib import Path

import numpy as np

from splicesite.features.alphabet import decode, pack, unpack
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.reference.reference import open_reference
from splicesite.training.datasets.annotated import genome_dataset

TEST_REGION = "20:44000001-"
MEMSET_DECOYS_PER_TRUE = 179_438 / 8_415
CREDIT = """\
# Donor 7-mers (3 bases of exon, then +3 to +6) of human chromosome 20, with decoys sampled to MEMset's ratio.
# Sites from 44 Mb on are the test set. Sequence: GRCh37, Genome Reference Consortium. Annotation: GENCODE.
"""


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("genome")
    parser.add_argument("annotation")
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "splicesite/training/datasets/bundled")
    options = parser.parse_args()
    with open_reference(options.genome, options.annotation) as reference:
        datasets = {site: genome_dataset(reference, w, [TEST_REGION], seed=0) for site, w in STANDARD_WINDOWS.items()}

    donors, random, columns = datasets["donor"], np.random.default_rng(0), []
    for sites in (donors.train, donors.test):
        cells = pack(sites.windows[:, donors.window.free_indexes])
        decoys = random.choice(cells[~sites.is_true], round(sites.n_true * MEMSET_DECOYS_PER_TRUE), replace=False)
        columns += [np.bincount(kind, minlength=4**7) for kind in (cells[sites.is_true], decoys)]
    rows = [
        [decode(kmer), *map(str, row)]
        for kmer, *row in zip(unpack(np.arange(4**7), 7), *columns, strict=True)
        if any(row)
    ]
    header = ["sequence", "train_true", "train_decoys", "test_true", "test_decoys"]
    text = CREDIT + "".join("\t".join(row) + "\n" for row in [header, *rows])
    (options.out / "example.tsv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))

    names = [decode(pair) for pair in unpack(np.arange(16), 2)]
    cores = {site: dict(zip(names, dataset.core_counts.tolist(), strict=True)) for site, dataset in datasets.items()}
    about = "Cores of the distinct GENCODE introns on GRCh37 chromosome 20 below 44 Mb"
    (options.out / "cores.json").write_text(json.dumps({"about": about, **cores}, indent=1) + "\n")


if __name__ == "__main__":
    main()
