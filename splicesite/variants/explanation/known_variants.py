"""The classified variants of `--known`: a VCF such as ClinVar's, searched by place."""

import io
import logging
import os
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple
from urllib.parse import unquote

from splicesite.formats.files.text import Source, StrPath, display_name, open_source
from splicesite.formats.genome.contigs import some_names
from splicesite.formats.vcf.info import info_values
from splicesite.formats.vcf.reader import VcfReader
from splicesite.formats.vcf.records import VcfRecords
from splicesite.formats.vcf.tabix import TabixIndex
from splicesite.reference.assemblies import assembly_in, assembly_of_genome
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, is_among
from splicesite.support.errors import InputError

log = logging.getLogger(__name__)

CLASSIFICATION_KEYS = (b"CLNSIG", b"CLINICAL_SIGNIFICANCE", b"CLASSIFICATION", b"CLASS")
_REVIEW_KEYS, _CONFLICT_KEYS = (b"CLNREVSTAT", b"REVIEW_STATUS"), (b"CLNSIGCONF",)
# A record that starts further than this before a place is not looked at.
_LONGEST_DELETION = 1000
_MANY_RECORDS = 200_000

# Whether each allele is of any interest.
Sieve = Callable[[VcfRecords], Bools]


class KnownVariant(NamedTuple):
    """`pos` counts from 1. The last four are as the file words them, and may be empty."""

    pos: int
    ref: str
    alt: str
    id: str
    classification: str
    review: str
    # The sides of a conflict, as in "Pathogenic(5)|Uncertain significance(1)".
    conflict: str = ""


class KnownVariants:
    """With a tabix index beside the file, only the places asked for are read. Without, it is all kept in memory."""

    def __init__(self, path: StrPath, reference: Reference) -> None:
        self.name, self._reference = display_name(path), reference
        self._index = TabixIndex(path, f"{path}.tbi") if os.path.isfile(f"{path}.tbi") else None
        self._variants: dict[str, list[KnownVariant]] = defaultdict(list)
        with open_source(path) as source:
            reader = VcfReader(source)
            self._check_assembly(reader)
            self._header, self._numbers = reader.header_with([]), reader.info_numbers()
            batches = reader.batches()
            if self._index is None:
                for contig, variant in chain.from_iterable(map(self._classified, batches)):
                    self._variants[contig].append(variant)
                is_classified = bool(self._variants)
            else:
                is_classified = not set(CLASSIFICATION_KEYS).isdisjoint(self._numbers) or any(
                    any(self._classified(records)) for records in batches
                )
        if not is_classified:
            keys = ", ".join(key.decode() for key in CLASSIFICATION_KEYS)
            raise InputError(f"no record has a classification; its INFO must have one of {keys}", self.name)
        for variants in self._variants.values():
            variants.sort()
        if sum(map(len, self._variants.values())) > _MANY_RECORDS:
            log.warning("%s was read whole. With bgzip and tabix -p vcf, it opens at once.", self.name)
        self._spellings = self._match_contigs(self._index.contigs if self._index else list(self._variants))

    def near(self, contig: str, first: int, last: int, sieve: Sieve | None = None) -> list[KnownVariant]:
        """Those whose REF holds a position from `first` to `last` of one of the genome's contigs.

        Those that fail the `sieve` may be left out, which saves most of the time of reading them.
        """
        found: list[KnownVariant] = []
        for spelling in self._spellings.get(contig, []):
            if self._index is None:
                variants = self._variants[spelling]
                start, end = (bisect_left(variants, (pos,)) for pos in (first - _LONGEST_DELETION, last + 1))
                found += variants[start:end]
            else:
                lines = self._index.lines(spelling, first - _LONGEST_DELETION, last)
                found += self._parsed(lines, f"{contig}:{first}", sieve)
        return sorted(variant for variant in found if variant.pos + len(variant.ref) > first)

    def _parsed(self, lines: bytes, place: str, sieve: Sieve | None) -> list[KnownVariant]:
        try:
            batches = VcfReader(Source(io.BytesIO(self._header + lines), self.name)).batches()
            if sieve:
                batches = (part.keep_records(is_among(part.record[sieve(part)], part.n_records)) for part in batches)
            return [variant for records in batches for _, variant in self._classified(records)]
        except InputError:  # its line's number would be that among these few
            raise InputError(f"a record near {place} is not valid VCF", self.name) from None

    def _classified(self, records: VcfRecords) -> Iterator[tuple[str, KnownVariant]]:
        verdicts = (self._first_values(records, keys) for keys in (CLASSIFICATION_KEYS, _REVIEW_KEYS, _CONFLICT_KEYS))
        texts = (
            [text.decode(errors="replace").strip() for text in spans.listed()]
            for spans in (records.ref, records.alt, records.id)
        )
        alleles = zip(records.contig.tolist(), records.pos.tolist(), *texts, *verdicts, strict=True)
        for contig, pos, ref, alt, identity, classification, review, conflict in alleles:
            if classification:
                identity = "" if identity == "." else identity
                yield (
                    records.contigs[contig],
                    KnownVariant(pos, ref.upper(), alt.upper(), identity, classification, review, conflict),
                )

    def _first_values(self, records: VcfRecords, keys: tuple[bytes, ...]) -> list[str]:
        """For each allele, the value of the first of the keys that it has, in plain words."""
        values: list[bytes | None] = [None] * len(records.pos)
        for key in keys:
            if None in values:
                others = info_values(records, key, self._numbers.get(key, "."))
                values = [value or other for value, other in zip(values, others, strict=True)]
        words = {
            value: unquote((value or b"").decode(errors="replace")).replace("_", " ").strip() for value in set(values)
        }
        return [words[value] for value in values]

    def _check_assembly(self, reader: VcfReader) -> None:
        genome = self._reference.genome
        loaded = assembly_of_genome(genome.lengths)
        # Lengths count for more than a name, which a lifted file may have kept from before.
        stated = assembly_of_genome(reader.contig_lengths()) or assembly_in(" ".join(reader.genome_names()))
        if loaded and stated not in (None, loaded):
            raise InputError(f"the header says that these are on {stated}, and {genome.name} is {loaded}", self.name)

    def _match_contigs(self, names: list[str]) -> dict[str, list[str]]:
        """For each contig of the genome, what the file calls it."""
        spellings = defaultdict(list)
        for name in names:
            if contig := self._reference.match_contig(name.strip()):
                spellings[contig].append(name)
        if not spellings:
            genome = self._reference.genome
            found = f"it has {some_names(names)}, and {genome.name} has {some_names(genome.lengths)}"
            raise InputError(f"no contig matches the genome: {found}", self.name)
        return spellings
