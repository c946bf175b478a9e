"""The MANE Select transcripts, on which RefSeq and Ensembl agree as each human gene's main one."""

import gzip
from functools import cache
from pathlib import Path

MANE_FILE = Path(__file__).with_name("mane_select.tsv.gz")


@cache
def _twins() -> dict[str, tuple[str, str]]:
    """For an accession without its version: itself with MANE's version, and the other database's."""
    pairs = [line.split() for line in gzip.decompress(MANE_FILE.read_bytes()).decode().splitlines() if line[0] != "#"]
    return {one.partition(".")[0]: (one, other) for pair in pairs for one, other in (pair, pair[::-1])}


def mane_accessions(accession: str) -> tuple[str, str] | None:
    """For any version of a MANE Select transcript: MANE's version of it, and its twin in the other database."""
    return _twins().get(accession.partition(".")[0].upper())


def mane_likeness(accession: str) -> int:
    """2 for a MANE Select transcript, 1 for another version of one, and otherwise 0."""
    found = _twins().get(accession.partition(".")[0])
    return 0 if found is None else 1 + (found[0] == accession.partition("_PAR")[0])
