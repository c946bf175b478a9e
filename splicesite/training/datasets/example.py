"""The bundled example: donor 7-mers of human chromosome 20, as counts."""

import gzip
import json
from importlib.resources import files

import numpy as np

from splicesite.features.alphabet import encode, pack
from splicesite.features.window import STANDARD_WINDOWS, Window
from splicesite.support.arrays import Floats, Ints
from splicesite.training.datasets.labelled import checksum
from splicesite.training.datasets.sites import Dataset, Sites

DESCRIPTION = "the bundled example (donors of GRCh37 chromosome 20, annotated by GENCODE)"
_FOLDER = files("splicesite.training.datasets") / "bundled"
# A small annotation has seen few rare cores, so it borrows this many introns' worth of human shares.
_BORROWED_INTRONS = 1000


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


def core_offsets(window: Window, core_counts: Ints | Floats | None) -> Floats:
    """For AA to TT, log2 of its share of annotated introns over the usual core's. With no counts, the example's."""
    counts = np.array(list(json.loads((_FOLDER / "cores.json").read_text())[window.site].values())) + 0.5
    if core_counts is not None:
        counts = core_counts + _BORROWED_INTRONS * counts / counts.sum()
    return np.round(np.log2(counts / counts[pack(encode(window.core))]), 4)
