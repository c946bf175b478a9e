"""Finding an annotation's transcripts by an accession, a gene or an old symbol."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from splicesite.formats.annotation.transcript import without_copy_number
from splicesite.formats.annotation.transcript_columns import TranscriptColumns
from splicesite.reference.genes.name_index import NameIndex, unversioned
from splicesite.support.arrays import Bools


class TranscriptNames:
    """Transcripts are known by their places in `columns`, and only those marked in `among` are found."""

    def __init__(self, columns: TranscriptColumns) -> None:
        self._columns = columns

    def named(self, name: str, among: Bools) -> list[int]:
        """Those with this id or other id, at this version or else at any; or else those of the gene so called.

        If there are none, case is ignored.
        """
        name = without_copy_number(name.strip())
        if not name:
            return []
        ids = [(known, place) for known, place in self._transcript_index.like(name) if among[place]]
        for spell in (str, str.casefold):
            wanted = spell(name)
            found = {place for known, place in ids if spell(known) == wanted}
            found = found or {place for known, place in ids if unversioned(spell(known)) == wanted}
            found = found or {place for known, place in ids if unversioned(spell(known)) == unversioned(wanted)}
            if places := list(found) or self._of_genes(self._genes(name, spell is not str), among):
                return places
        return []

    def with_synonym(self, name: str, among: Bools) -> list[int]:
        return self._of_genes(self._synonyms.get(name.strip().casefold(), []), among)

    def _genes(self, name: str, in_any_case: bool) -> list[int]:
        def spell(text: str) -> str:
            return text.casefold() if in_any_case else text

        symbols, ids = (index.like(name) for index in self._gene_indexes)
        genes = [gene for known, gene in symbols + ids if spell(known) == spell(name)]
        genes = genes or [gene for known, gene in ids if spell(name) == unversioned(spell(known))]
        if not genes and name.upper().startswith("ENS"):  # elsewhere, what follows a dot may tell genes apart
            genes = [gene for known, gene in ids if unversioned(spell(known)) == unversioned(spell(name))]
        return genes

    def _of_genes(self, genes: list[int], among: Bools) -> list[int]:
        return np.flatnonzero(np.isin(self._columns.gene, genes) & among).tolist() if genes else []

    @cached_property
    def _transcript_index(self) -> NameIndex:
        ids, other_ids = self._columns.ids, self._columns.other_ids
        others = [(other, place) for place, listed in enumerate(other_ids) if listed for other in listed.split()]
        places = np.append(np.arange(len(ids)), np.array([place for _, place in others], np.int64))
        return NameIndex(ids + [other for other, _ in others], places)

    @cached_property
    def _gene_indexes(self) -> tuple[NameIndex, NameIndex]:
        """By symbol and by id."""
        genes = np.arange(len(self._columns.gene_ids))
        return NameIndex(self._columns.gene_names, genes), NameIndex(self._columns.gene_ids, genes)

    @cached_property
    def _synonyms(self) -> dict[str, list[int]]:
        genes = defaultdict(list)
        for gene, listed in enumerate(self._columns.gene_synonyms):
            for synonym in filter(None, listed.casefold().split(",")):
                genes[synonym.strip()].append(gene)
        return dict(genes)
