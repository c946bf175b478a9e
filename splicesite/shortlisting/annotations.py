"""What others say of an allele: its frequency, SpliceAI score and impact in the VCF, and its class in `--known`."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from urllib.parse import unquote

import numpy as np

from splicesite.formats.spans import Spans
from splicesite.formats.vcf.info import (
    EntryKey,
    entry_keys,
    fields_at,
    info_and_alleles,
    info_values,
    piece_at,
    value_spans,
)
from splicesite.formats.vcf.reader import VcfReader
from splicesite.formats.vcf.records import VcfRecords
from splicesite.hgvs.edits import Edit, as_in_vcf
from splicesite.reference.intervals import Intervals, in_lanes
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Floats, Ints
from splicesite.support.errors import InputError, UsageError, quote
from splicesite.variants.explanation.known_variants import KnownVariant, KnownVariants

# As VEP, vcfanno, ANNOVAR and gnomAD itself name the whole population's frequency, and the highest of the large groups.
_GNOMAD = re.compile(
    r"gnomad[eg]?([._]?v?[\d.]+)?([._](exomes?|genomes?|joint))?[._](af|all|af_(pop|grp)max|(pop|grp)max_af)"
    r"|af_(pop|grp)max(_joint)?",
    re.IGNORECASE,
)
_LIKE_A_FREQUENCY = re.compile(r"(?<![a-z])m?af(?![a-z])|freq", re.IGNORECASE)
_LONGEST_NUMBER = 24
_DELTAS = ("DS_AG", "DS_AL", "DS_DG", "DS_DL")
_IMPACT_RANKS = {b"MODERATE": 1, b"HIGH": 2}
IMPACTS = {rank: f"{name.decode()} impact" for name, rank in _IMPACT_RANKS.items()}
# Known variants are read a window at a time. Two spellings of one indel are looked for this far apart.
_WINDOW, _LONGEST_SLIDE = 2_000_000, 200

# By the gene's name, as the VCF has it.
ByGene = dict[str, float]


class VcfAnnotations:
    def __init__(self, vcf: VcfReader, frequency_fields: Sequence[str], has_samples: bool) -> None:
        self._name, self._numbers = vcf.name, vcf.info_numbers()
        keys = entry_keys(vcf.header)
        self._spliceai = keys[b"SpliceAI"]
        self._csq = max((key for key in keys.values() if key.is_vep), key=lambda key: len(key.fields))
        in_info = [key.decode(errors="replace") for key in self._numbers]
        names = list(dict.fromkeys([*in_info, *self._csq.fields]))
        self.choices = ", ".join(filter(_LIKE_A_FREQUENCY.search, names)) or "none"
        self.frequency_fields = list(frequency_fields) or list(filter(_GNOMAD.fullmatch, names))
        self._info_keys: list[bytes] = []
        self._csq_places: list[int] = []
        for field in self.frequency_fields:
            key, is_in_csq = field.removeprefix("INFO/"), field in self._csq.fields
            # Plain AF counts the VCF's own samples, and is 0.5 or 1 for every call of one person.
            is_in_info = key in in_info and not (field == "AF" and (has_samples or is_in_csq))
            self._info_keys += [key.encode()] if is_in_info else []
            self._csq_places += [self._csq.fields.index(field)] if is_in_csq else []
            if key not in in_info and not is_in_csq:
                cause = f"the header has no INFO key or CSQ field {quote(field)}"
                raise InputError(f"{cause}; those that look like frequencies are: {self.choices}", vcf.name)
            if not is_in_info and not is_in_csq:
                raise UsageError("AF is the frequency among the VCF's own samples; if you do mean that, write INFO/AF")

    def are_surely_common(self, records: VcfRecords, limit: float) -> Bools:
        """A quick test for each allele, which spares `frequencies` most of a genome. It knows only the plain cases."""
        is_common = np.zeros(records.n_records, bool)
        for key in self._info_keys:
            if self._numbers[key] != "R":
                is_common |= _are_shares_above(value_spans(records, key), limit)
        firsts = records.first_alleles()
        if self._csq_places and self._csq.fields[0] == "Allele":
            entries = piece_at(value_spans(records, self._csq.key), ",", 0)
            ref, alt, name = records.ref.take(firsts[:-1]), records.alt.take(firsts[:-1]), piece_at(entries, "|", 0)
            is_own = (ref.lengths == 1) & (alt.lengths == 1) & (name.lengths == 1)
            is_own &= name.buffer.take(name.starts, mode="clip") == alt.buffer[alt.starts]
            for place in self._csq_places:
                is_common |= is_own & _are_shares_above(piece_at(entries, "|", place), limit)
        return (is_common & (np.diff(firsts) == 1))[records.record]

    def frequencies(self, records: VcfRecords) -> Floats:
        """The highest for each allele, or NaN. A value that might be another allele's doesn't count."""
        highest = np.full(len(records.pos), np.nan)
        for key in self._info_keys:
            texts = info_values(records, key, "R" if self._numbers[key] == "R" else "A")
            highest = np.fmax(highest, self._as_frequencies(texts, records, key.decode()))
        if self._csq_places:
            entries = [own for record in info_and_alleles(records) for own in self._csq.by_allele(*record)]
            for place in self._csq_places:
                texts = [b"&".join(set(fields_at(own, place))) for own in entries]
                highest = np.fmax(highest, self._as_frequencies(texts, records, self._csq.fields[place]))
        return highest

    def _as_frequencies(self, texts: list[bytes | None], records: VcfRecords, field: str) -> Floats:
        found = np.fromiter(map(_highest, texts), float, len(texts))
        for allele in np.flatnonzero(found > 1)[:1]:
            cause = f"{field} is {quote(texts[allele] or b'')}, not a frequency from 0 to 1"
            raise InputError(cause, self._name, records.line[records.record[allele]])
        return found

    def by_gene(self, info: bytes, ref: bytes, alts: list[bytes], rank: int, line: int) -> tuple[ByGene, ByGene]:
        """The SpliceAI scores of the ALT at `rank`, and its impacts as keys of IMPACTS or 0."""
        scored = []
        for entry in self._spliceai.by_allele(info, ref, alts)[rank]:
            _, gene, *deltas = [*entry.split(b"|"), b""]
            scored.append((gene, b"&".join(deltas[: len(_DELTAS)])))
        impacts = []
        for fields in _named_fields(self._csq, self._csq.by_allele(info, ref, alts)[rank]):
            gene = fields.get("SYMBOL") or fields.get("Gene", b"")
            impacts.append((gene, _IMPACT_RANKS.get(fields.get("IMPACT", b""), 0)))
            deltas = [fields.get(f"SpliceAI_pred_{name}", b"") for name in _DELTAS]
            scored.append((fields.get("SpliceAI_pred_SYMBOL") or gene, b"&".join(deltas)))
        for _, text in scored:
            if _highest(text) > 1:
                raise InputError(f"SpliceAI's scores {quote(text)} are not numbers from 0 to 1", self._name, line)
        return _highest_by_gene((gene, _highest(text)) for gene, text in scored), _highest_by_gene(impacts)


def _are_shares_above(texts: Spans, limit: float) -> Bools:
    """False for anything but one plain number."""
    short = np.flatnonzero((texts.lengths > 0) & (texts.lengths <= _LONGEST_NUMBER))
    shares = np.zeros(len(texts.starts))
    if len(short):
        padded = texts.take(short).padded()
        is_plain = (np.char.strip(padded, b"0123456789.e-") == b"") & (padded != b".")
        with suppress(ValueError):
            shares[short[is_plain]] = padded[is_plain].astype(float)
    return (shares > limit) & (shares <= 1)


def _named_fields(key: EntryKey, entries: list[bytes]) -> list[dict[str, bytes]]:
    return [dict(zip(key.fields, entry.split(b"|"), strict=False)) for entry in entries]


def _highest_by_gene(values: Iterable[tuple[bytes, float]]) -> ByGene:
    rising = sorted((value, gene) for gene, value in values if not math.isnan(value))
    return {unquote(gene.decode(errors="replace")): value for value, gene in rising}


@lru_cache(1 << 16)
def _highest(text: bytes | None) -> float:
    """Of shares that VEP has joined by &. NaN if there is none, and infinite if one is not a number."""
    try:
        shares = [float(part) for part in (text or b"").split(b"&") if part not in (b"", b".", b"NA")]
    except ValueError:
        return math.inf
    # Some annotators write -1 for an allele that they didn't find.
    return max((share for share in shares if share >= 0), default=math.nan)


class Classifications:
    """Finds an allele among the known variants, however either is padded or aligned."""

    def __init__(self, known: KnownVariants, reference: Reference) -> None:
        self._known, self._reference = known, reference

    def among(self, records: VcfRecords, alleles: Ints, contigs: list[str]) -> dict[int, str]:
        """The classification of each of the alleles that has one. `contigs` are the genome's names for the records'."""
        windows = in_lanes(records.contig[alleles], records.pos[alleles] // _WINDOW)
        found: dict[int, str] = {}
        for window in np.unique(windows):
            group = alleles[windows == window]
            found |= self._in_window(records, group, contigs[records.contig[group[0]]])
        return found

    def _in_window(self, records: VcfRecords, alleles: Ints, contig: str) -> dict[int, str]:
        positions, keys = records.pos[alleles], _keys(records)[alleles]
        reach = np.where((records.ref.lengths[alleles] == 1) & (records.alt.lengths[alleles] == 1), 0, _LONGEST_SLIDE)
        sought = Intervals(keys - reach, keys + reach + 1)
        first, last = int(positions.min()) - _LONGEST_SLIDE, int(positions.max()) + _LONGEST_SLIDE
        variants = self._known.near(contig, first, last, lambda known: sought.count(_keys(known), _keys(known) + 1) > 0)
        changes = np.array([len(variant.alt) - len(variant.ref) for variant in variants], np.int64)
        known_keys = in_lanes(changes, np.array([variant.pos for variant in variants], np.int64))
        alike = defaultdict(list)
        for number, rank in zip(*sought.overlapping(known_keys, known_keys + 1), strict=True):
            alike[int(alleles[rank])].append(variants[number])
        found = {}
        for allele, candidates in alike.items():
            ref, alt = (column.text(allele).decode("latin-1").upper() for column in (records.ref, records.alt))
            if classification := self._of(contig, int(records.pos[allele]), ref, alt, candidates):
                found[allele] = classification
        return found

    def _of(self, contig: str, pos: int, ref: str, alt: str, alike: list[KnownVariant]) -> str:
        if not alt.isalpha():
            return ""
        ours = self._normalised(contig, pos, ref, alt)
        same = (known for known in alike if self._normalised(contig, known.pos, known.ref, known.alt) == ours)
        return "; ".join(dict.fromkeys(known.classification for known in same))

    def _normalised(self, contig: str, pos: int, ref: str, alt: str) -> tuple[int, str, str]:
        if len(ref) == len(alt) == 1 or ref == alt or not alt.isalpha():
            return pos, ref, alt
        return as_in_vcf(self._reference, contig, Edit(pos - 1, pos - 1 + len(ref), alt))


def _keys(records: VcfRecords) -> Ints:
    """Each allele's position among those with its change in length, which all its spellings share."""
    return in_lanes(records.alt.lengths - records.ref.lengths, records.pos)


def is_pathogenic(classification: str | None) -> bool:
    """Likely pathogenic counts. Conflicting classifications "of pathogenicity", and "non-pathogenic", don't."""
    return bool(classification and re.search(r"(?<!non.)(?<!not )\bpathogenic\b", classification, re.IGNORECASE))
