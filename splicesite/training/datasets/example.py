"""The bundled example: donor 7-mers of human chromosome 20, as counts."""

import gzip
import json
from importlib.resources import files

import numpy as np

from splicesite.features.alphabet import encode
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.support.arrays import Ints
from splicesite.training.datasets.labelled import checksum
from splicesite.training.datasets.sites import Dataset, Sites

DESCRIPTION = "the bundled example (donors of GRCh37 chromosome 20, annotated by GENCODE)"
_FOLDER = files("splicesite.training.datasets") / "bundled"


def read_example() -> Dataset:
    lines = gzip.decompress((_FOLDER / "example.tsv.gz").read_bytes()).decode().splitlines()
    rows = [line.split("\t") for line in lines if not line.startswith("#")][1:]
    window = STANDARD_WINDOWS["donor"]
    windows = window.with_core(encode("".join(row[0] for row in rows)).reshape(len(rows), -1))
    counts = np.array([row[1:] for row in rows], np.int64).T

    def expand(true: Ints, decoys: Ints) -> Sites:
        listed = np.concatenate([np.repeat(windows, counts, axis=0) for counts in (true, decoys)])
        return Sites(listed, np.arange(len(listed)) < true.sum())

    train, test = expand(*counts[:2]), expand(*counts[2:])
    return Dataset("example", DESCRIPTION, window, train, test, checksum(train, test))


def human_core_counts(site: str) -> Ints:
    """How often each dinucleotide, AA to TT, is this site's core in the example's training region."""
    return np.array(list(json.loads((_FOLDER / "cores.json").read_text())[site].values()))
