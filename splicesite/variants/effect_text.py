"""Rows of effects as VCF INFO, as TSV and as Python tuples."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from splicesite.features.strand import STRANDS
from splicesite.formats.columns import Cell, choice, decimal, integer, join_rows, safe_cell
from splicesite.formats.spans import Spans
from splicesite.formats.vcf import escape, with_info
from splicesite.genes.coordinates import Coordinates
from splicesite.support.arrays import Ints, Texts
from splicesite.variants.rows import EFFECTS, SITES, Judged, new_rows
from splicesite.variants.statuses import STATUS, STATUSES

INFO_KEY = b"SPLICESITE"
_LONGEST_NAME = 200


class Effect(NamedTuple):
    """One row of `annotate --format tsv`. A field that doesn't apply is None."""

    chrom: str
    pos: int
    ref: str
    alt: str
    site: str | None
    strand: str | None
    position: int | None
    gene: str | None
    ref_score: float | None
    alt_score: float | None
    delta: float | None
    effect: str | None
    status: str
    annotated: bool | None
    inserted: int | None
    id: str
    ref_window: str | None
    alt_window: str | None


TSV_HEADER = "\t".join(Effect._fields).encode() + b"\n"


def info_definition(made_by: str) -> bytes:
    description = f"Effects on splice sites, from {made_by}. Format: {'|'.join(Effect._fields[3:-3])}"
    return b'##INFO=<ID=%s,Number=.,Type=String,Description="%s">' % (INFO_KEY, description.replace("\\", "/").encode())


class EffectFormatter:
    def __init__(self, gene_names: Sequence[str], coordinates: Coordinates) -> None:
        self._genes, self._offsets = gene_names, coordinates.offsets

    def _positions(self, rows: Ints) -> Ints:
        places = rows["place"]
        return np.where(
            places < 0, -1, places - self._offsets[np.searchsorted(self._offsets, places + 1, "right") - 1] + 1
        )

    @staticmethod
    def _effects(rows: Ints) -> Ints:
        """ "none" is a finding, so a row that could not be judged has no effect at all."""
        return np.where((rows["status"] > STATUS["no_gene"]) & (rows["effect"] == 0), -1, rows["effect"])

    @cached_property
    def _gene_texts(self) -> dict[str, Texts]:
        kinds = {".": escape, "NA": safe_cell}
        names = [name[:_LONGEST_NAME] for name in self._genes]
        return {
            absent: np.array([*(safe(n).encode() for n in names), absent.encode()], "S")
            for absent, safe in kinds.items()
        }

    def _lines(self, rows: Ints, separator: bytes, absent: str) -> Spans:
        """Each row from `site` on, with a separator before it."""

        def words(known: Sequence[str], index: Ints) -> Cell:
            return choice([*known, absent], index)

        def number(values: Ints) -> Cell:
            return words([""], -(values < 0).astype(np.int64)) + integer(values)

        scores = rows["ref_score"], rows["alt_score"], rows["alt_score"] - rows["ref_score"]
        cells: list[Cell] = [
            [b""],
            words(SITES, rows["site"]),
            words(STRANDS, rows["strand"]),
            number(self._positions(rows)),
            [self._gene_texts[absent].take(rows["gene"])],
            *(decimal(values, 4, absent.encode()) for values in scores),
            words(EFFECTS, self._effects(rows)),
            choice(STATUSES, rows["status"]),
            words(["false", "true"], rows["annotated"]),
            number(rows["inserted"]),
        ]
        return Spans.of_lines(join_rows(cells, len(rows), separator))

    def _tails(self, rows: Ints, separator: bytes, absent: str) -> Spans:
        # Most rows have no site, and differ only in their status.
        every_status = np.arange(len(STATUSES))
        has_site = rows["site"] >= 0
        distinct = np.concatenate([new_rows(every_status, status=every_status), rows[has_site]])
        index = np.where(has_site, len(STATUSES) + np.cumsum(has_site) - 1, rows["status"])
        return self._lines(distinct, separator, absent).take(index)

    def vcf(self, judged: Judged) -> bytes:
        variants, rows = judged.variants, judged.rows
        return with_info(variants, INFO_KEY, rows["allele"], self._tails(rows, b"|", "."))

    def tsv(self, judged: Judged) -> bytes:
        variants, rows, windows = judged.variants, judged.rows, judged.windows
        alleles = rows["allele"]

        def safe(texts: list[bytes]) -> Iterator[bytes]:
            cells = {text: safe_cell(text.decode(errors="replace")).encode() for text in set(texts)}
            return map(cells.__getitem__, texts)

        contigs = [safe_cell(name).encode() for name in variants.contigs]
        columns = [
            [contigs[number] for number in variants.contig[alleles].tolist()],
            variants.pos[alleles].tolist(),
            *(safe(spans.take(alleles).listed()) for spans in (variants.ref, variants.alt)),
            self._tails(rows, b"\t", "NA").listed(),
            safe(variants.id.take(alleles).listed()),
            *([windows[place] or b"NA" for place in rows[name].tolist()] for name in ("ref_window", "alt_window")),
        ]
        return b"".join(b"%s\t%d\t%s\t%s%s\t%s\t%s\t%s\n" % cells for cells in zip(*columns, strict=True))

    def tuples(self, judged: Judged) -> Iterator[Effect]:
        variants, rows, windows = judged.variants, judged.rows, judged.windows
        for row, position, effect in zip(
            rows, self._positions(rows).tolist(), self._effects(rows).tolist(), strict=True
        ):
            allele, has_site = row["allele"], row["site"] >= 0
            ref, alt = (spans.text(allele).decode(errors="replace") for spans in (variants.ref, variants.alt))
            scores = float(row["ref_score"]), float(row["alt_score"]), float(row["alt_score"] - row["ref_score"])
            ref_score, alt_score, delta = (None if math.isnan(value) else value for value in scores)
            yield Effect(
                variants.contigs[variants.contig[allele]],
                int(variants.pos[allele]),
                ref,
                alt,
                SITES[row["site"]] if has_site else None,
                STRANDS[row["strand"]] if has_site else None,
                position if has_site else None,
                self._genes[row["gene"]] if row["gene"] >= 0 else None,
                ref_score,
                alt_score,
                delta,
                EFFECTS[effect] if effect >= 0 else None,
                STATUSES[row["status"]],
                bool(row["annotated"]) if has_site else None,
                int(row["inserted"]) if has_site else None,
                variants.id.text(allele).decode(errors="replace"),
                windows[row["ref_window"]].decode() or None,
                windows[row["alt_window"]].decode() or None,
            )
