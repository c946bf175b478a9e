"""A shortcut through GTF as the large databases write it, with the same results as `Features` gives row by row.

Rows that differ only within their quotes share a template, which says where each value is. The exons that follow a
transcript's row, and start their attributes as it does, are that transcript's with no parsing at all.
"""

from collections.abc import Callable
from functools import lru_cache
from operator import itemgetter
from sys import intern
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from splicesite.formats.annotation.attributes import TWIN_KEYS, gtf_layout
from splicesite.formats.annotation.features import Feature, Features, agreements, other_ids, tag_set
from splicesite.formats.annotation.kinds import GENE, RNA, STOP
from splicesite.formats.annotation.rows import GffRows
from splicesite.support.arrays import Bools, Ints

_OPENING = 'gene_id "'
_NEVER = 1 << 30


class _Template(NamedTuple):
    """Of a row's pieces between quotes, with an empty one added at the end for any value that the row lacks."""

    # The transcript's id and version, and the gene's name by either key.
    names: Callable[[list[str]], tuple[str, ...]]
    tags: Callable[[list[str]], tuple[str, ...]]
    twins: Callable[[list[str]], tuple[str, ...]] | None
    synonyms: Callable[[list[str]], tuple[str, ...]] | None
    # How many pieces it takes to name the transcript.
    n_naming: int


def read_regular_rows(block: bytes, rows: GffRows, features: Features, owners: Ints) -> Bools:
    """Fills in the `owners` of the rows that it can, and returns which those are."""
    if not block.startswith(f"\t{_OPENING}".encode(), rows.tab[0]):
        return np.zeros(len(owners), bool)
    is_part = rows.kind <= STOP
    heads = np.flatnonzero(~is_part)
    columns = (column[heads].tolist() for column in (rows.tab, rows.newline, rows.contig, rows.kind))
    found = [
        _declare(block[tab + 1 : end].decode(), contig, kind, features)
        for tab, end, contig, kind in zip(*columns, strict=True)
    ]
    # The rows before the block's first gene or transcript have no head.
    numbers, n_naming = np.array([(0, _NEVER), *found]).T
    head = np.cumsum(~is_part)
    n_strays = np.cumsum(is_part & (agreements(block, rows) < n_naming[head]))
    owners[:] = numbers[head]
    return n_strays == np.append(0, n_strays[heads])[head]


def _declare(text: str, contig: int, kind: int, features: Features) -> tuple[int, int]:
    """As `Features.declare`, with the number of bytes from the tab that name a transcript."""
    pieces = text.split('"')
    template = _template('"'.join(pieces[::2]), len(pieces))
    if template is None or kind not in (RNA, GENE) or "\\" in text or not text.isascii():
        return features.declare(text, contig, kind), _NEVER
    pieces.append("")
    gene_id = intern(pieces[1].strip())  # a gene's transcripts share one copy
    transcript_id, version, gene_name, gene = map(str.strip, template.names(pieces))
    key = contig, transcript_id, gene_id
    if not gene_id or bool(transcript_id) != (kind == RNA) or (version and kind == GENE) or key in features.numbers:
        return features.declare(text, contig, kind), _NEVER
    if version and not transcript_id.endswith(f".{version}"):
        transcript_id = f"{transcript_id}.{version}"
    parent = (contig, "", gene_id) if kind == RNA else None
    feature = Feature(key, kind, 1, parent, intern(gene_name or gene), transcript_id, _tags(template.tags(pieces)))
    feature.holds_genes = kind == GENE
    if template.twins:
        feature.other_ids = other_ids(",".join(template.twins(pieces)), transcript_id)
    if template.synonyms:
        first, *rest = template.synonyms(pieces)[:-1]
        feature.gene_synonyms = unquote(",".join([first.strip(), *rest]))
    number = features.numbers[key] = len(features.listed)
    features.listed.append(feature)
    return number, len('"'.join(pieces[: template.n_naming])) + 2 if kind == RNA else _NEVER


@lru_cache(4096)
def _template(outside_quotes: str, n_pieces: int) -> _Template | None:
    unquoted, places = gtf_layout(outside_quotes, n_pieces // 2)

    def find(*keys: str) -> list[int]:
        return [place for key in keys for known, place in places if known == key]

    if unquoted or n_pieces % 2 == 0 or not outside_quotes.startswith(_OPENING) or find("exception", "parent"):
        return None
    names = [(find(key) or [-1])[0] for key in ("transcript_id", "transcript_version", "gene_name", "gene")]
    # With the empty piece, even one value comes as a tuple.
    twins, synonyms = (itemgetter(*found, -1) if found else None for found in (find(*TWIN_KEYS), find("gene_synonym")))
    return _Template(itemgetter(*names), itemgetter(*find("tag"), -1, -1), twins, synonyms, names[0] + 1)


@lru_cache(4096)
def _tags(tags: tuple[str, ...]) -> str:
    return tag_set(",".join(tags))
