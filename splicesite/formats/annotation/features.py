"""Who owns each row of GTF or GFF, and what the file says of that transcript and its gene."""

import re
from dataclasses import dataclass
from functools import lru_cache
from urllib.parse import unquote

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from splicesite.formats.annotation.kinds import (
    CDS,
    GENE,
    PROTEIN,
    REGION,
    RNA,
    STOP,
    TWIN_KEYS,
    UNKNOWN,
    parse_attributes,
)
from splicesite.formats.annotation.rows import GffRows
from splicesite.formats.annotation.transcript import PSEUDOGENE, exception_text
from splicesite.support.arrays import Ints

NOBODY = -1
_COMPARED = 104
_UNREACHED = _COMPARED + 1
_NAME_KEYS = ("gene_name", "gene", "locus", "name", "locus_tag", "gene_id")
_INHERITED_KEYS: tuple[str, ...] = ("gene_name", "gene", "gene_id", "tag", "gene_synonym")
_TRANSCRIPT_ACCESSION = re.compile(r"\b(?:[NX][MR]_|ENS[A-Z]*T)\d+(?:\.\d+)?")
_GENE_PREFIX = re.compile(r"^(?i:gene)[:-]")
# How the large databases start their attributes. Rows that agree this far have one owner.
_GTF_START = re.compile(rb'\tgene_id "([^"\\\n]*)"; (?:gene_version "\d*"; )?transcript_id "([^"\\\n]+)"')
_GFF3_START = re.compile(rb"\t(?:ID=([^;\n]*);)?(Parent=([^;,\n]+)[;\n])(?!Parent=)")

# A contig's number and an id. GTF adds the gene's id, since a transcript's may be its gene's or recur in another.
Key = tuple[int, str] | tuple[int, str, str]
# An id, a name, synonyms, and whether one row of the file gives the whole gene.
Gene = tuple[str, str, str, bool]


@dataclass(slots=True)
class Feature:
    """A gene, a transcript or anything else that has an id. Until a row of its own is seen, its kind is UNKNOWN."""

    key: Key
    kind: int = UNKNOWN
    n_rows: int = 0
    parent: Key | None = None
    # Of its gene, as far as this feature knows.
    name: str = ""
    transcript_id: str = ""
    # Both are separated by spaces.
    tags: str = ""
    other_ids: str = ""
    # Both are as in `Transcript`.
    exception: str = ""
    gene_synonyms: str = ""
    # A gene, or a transcript of several genes: its CDS rows need not be of one protein.
    holds_genes: bool = False
    is_trans_spliced: bool = False
    is_pseudogenic: bool = False
    # It stands for exons that have an ID and no parent.
    is_orphan: bool = False

    @property
    def is_gtf(self) -> bool:
        return len(self.key) == 3


class Features:
    def __init__(self) -> None:
        self.listed: list[Feature] = []
        self.numbers: dict[Key, int] = {}
        # For each number that stands for a list of parents, their numbers.
        self.shared: dict[int, list[int]] = {}
        self.cds_ids: dict[str, int] = {"": 0}
        self._genes: dict[tuple[Key, str, str], Gene] = {}

    def declare(self, text: str, contig: int, kind: int) -> int:
        """Takes in the attributes of a row that is no part of a transcript, and returns its feature's number."""
        values, is_gff3 = parse_attributes(text)
        key: Key
        if is_gff3:
            key = contig, values.get("id") or (values.get("transcript_id", "") if kind == RNA else "")
            if not key[1] and (kind == RNA or (kind == UNKNOWN and "parent" in values)):
                key = contig, f"\t{len(self.listed)}"  # no file can name it, but it is counted
        elif kind == GENE:
            key = contig, "", values.get("gene_id") or values.get("group", "")
        else:
            key = _gtf_key(values, contig)
            if kind != RNA and (key in self.numbers or not key[1]):
                self.listed.append(Feature((contig, ""), kind, 1, parent=key))  # only to be counted
                return len(self.listed) - 1
        if not key[1] and not key[-1]:
            return NOBODY
        number = self._number(key)
        feature = self.listed[number]
        if feature.kind == GENE and kind != GENE:  # some files give a gene and its transcript one ID
            feature.holds_genes = False
            return NOBODY
        if feature.kind == UNKNOWN or kind == GENE:
            feature.kind, feature.holds_genes = kind, kind == GENE or "," in values.get("parent", "")
            self._describe(feature, values)
        feature.n_rows += 1
        return number

    def owners(self, block: bytes, rows: GffRows) -> tuple[Ints, Ints]:
        """For rows that are parts of transcripts: the number of each one's owner, and of its CDS's ID.

        Attributes are slow to parse, so a row that has the text that settled the row before takes its answer.
        """
        tabs, ends, contigs = rows.tab.tolist(), (rows.newline + 1).tolist(), rows.contig.tolist()
        is_cds = rows.kind == CDS
        firsts, answers = [], []
        sign, contig = b"", -1
        for row in range(len(tabs)):
            if contigs[row] == contig and block.find(sign, tabs[row], ends[row]) >= 0:
                continue
            contig = contigs[row]
            sign, *answer = self._settle(block, tabs[row], ends[row], contig, is_cds.item(row))
            firsts.append(row)
            answers.append(answer)
        owners, cds_ids = np.repeat(np.array(answers).reshape(-1, 2), np.diff([*firsts, len(tabs)]), axis=0).T
        return owners, cds_ids

    def _settle(self, block: bytes, tab: int, end: int, contig: int, is_cds: bool) -> tuple[bytes, int, int]:
        """The text that names a row's owner, the owner's number, and that of the CDS's ID."""
        if found := _GTF_START.match(block, tab):
            owner = self.numbers.get((contig, found[2].decode(), found[1].decode()))
            if owner is not None:
                return found[0], owner, 0
        elif (found := _GFF3_START.match(block, tab)) and (found[1] or not is_cds):
            owner = self.numbers.get((contig, found[3].decode()))
            if owner is not None and is_cds:
                return found[0], owner, self._cds_number(found[1].decode())
            if owner is not None:
                return block[found.start(2) - 1 : found.end()], owner, 0
        values, is_gff3 = parse_attributes(block[tab:end].decode())
        if is_gff3:
            owner = self._gff3_owner(values, contig, is_cds)
            return block[tab:end], owner, self._cds_number(values.get("id", "") if is_cds else "")
        return block[tab:end], self._implied(_gtf_key(values, contig), values), 0

    def _gff3_owner(self, values: dict[str, str], contig: int, is_cds: bool) -> int:
        parents = list(dict.fromkeys(filter(None, map(str.strip, values.get("parent", "").split(",")))))
        # The rest describes the exon itself.
        inherited = {key: values[key] for key in _INHERITED_KEYS if key in values}
        if len(parents) > 1:
            number = self._number((contig, "\t".join(parents)))
            self.shared[number] = [self._implied((contig, parent), inherited) for parent in parents]
            return number
        if parents or values.get("transcript_id"):
            return self._implied((contig, parents[0] if parents else values["transcript_id"]), inherited)
        # The lines of one feature share its ID.
        key = contig, values.get("id", "")
        is_new = key not in self.numbers
        number = self._implied(key, inherited)
        if is_new and number != NOBODY:
            self.listed[number].is_orphan = not is_cds
        return number

    def _implied(self, key: Key, values: dict[str, str]) -> int:
        """The number of a row's owner. One that has had no row of its own is described by this one."""
        if not key[1] and not key[-1]:
            return NOBODY
        if key not in self.numbers:
            self._describe(self.listed[self._number(key)], values)
        return self.numbers[key]

    def _number(self, key: Key) -> int:
        number = self.numbers.setdefault(key, len(self.listed))
        if number == len(self.listed):
            self.listed.append(Feature(key))
        return number

    def _cds_number(self, name: str) -> int:
        return self.cds_ids.setdefault(name, len(self.cds_ids))

    def _describe(self, feature: Feature, values: dict[str, str]) -> None:
        key, get = feature.key, values.get
        if len(key) == 3:
            transcript_id, version = key[1], get("transcript_version")
            feature.name = get("gene_name") or get("gene") or ""
            if transcript_id and key[2]:
                feature.parent = key[0], "", key[2]
        else:
            transcript_id = unquote(get("transcript_id") or _plain_id(key[1]))
            version = get("transcript_version", get("version"))
            feature.name = unquote(next(filter(None, map(get, _NAME_KEYS)), ""))
            parent = get("parent", "").partition(",")[0].strip()
            if not parent and feature.kind != GENE:
                parent = get("gene_id") or get("geneid") or ""
            feature.parent = (key[0], parent) if parent and parent != key[1] else None
        takes_version = feature.is_gtf or transcript_id.startswith("ENS")
        if version and takes_version and not transcript_id.endswith(f".{version}"):
            transcript_id = f"{transcript_id}.{version}"
        feature.transcript_id, feature.tags = transcript_id, _tag_set(get("tag", ""))
        if not values.keys().isdisjoint(TWIN_KEYS):
            feature.other_ids = _other_ids(",".join(filter(None, map(get, TWIN_KEYS))), transcript_id)
        feature.is_trans_spliced = "trans-splicing" in get("exception", "")
        biotype = get("gene_type") or get("gene_biotype") or get("biotype", "")
        feature.is_pseudogenic = "pseudogene" in biotype or get("pseudo") == "true"
        if "gene_synonym" in values:
            feature.gene_synonyms = unquote(values["gene_synonym"])

    def find_exceptions(self, block: bytes, rows: GffRows, owners: Ints) -> None:
        """NCBI may mark a transcript's own row, or only its exons or its CDS."""
        at = block.find(b"exception")
        while at >= 0:
            row = int(rows.newline.searchsorted(at))
            if row == len(owners):
                return
            if rows.tab[row] < at and owners[row] != NOBODY and not self.listed[owners[row]].exception:
                values, _ = parse_attributes(block[rows.tab[row] : rows.newline[row]].decode())
                said = (unquote(values.get(key, "")) for key in ("exception", "note"))
                self.listed[owners[row]].exception = exception_text(*said)
            at = block.find(b"exception", rows.newline[row] if rows.tab[row] < at else at + 1)

    def stand_ins(self) -> dict[int, list[int]]:
        """The true owners of rows that name several parents, or that in GTF leave out their transcript's gene."""
        result = {}
        for number, members in self.shared.items():
            # TAIR gives a CDS its protein as a second parent.
            result[number] = [member for member in members if not _is_protein(self.listed[member])] or members
        without_gene = {key[:2]: number for key, number in self.numbers.items() if len(key) == 3 and not key[2]}
        for key, number in self.numbers.items() if without_gene else ():
            if len(key) == 3 and key[2] and key[:2] in without_gene:
                result.setdefault(without_gene[key[:2]], [number])
        return result

    def tags_of(self, features: list[Feature]) -> list[str]:
        """With PSEUDOGENE, where the file says that of a transcript or of its gene."""
        marked = {feature.key for feature in self.listed if feature.is_pseudogenic}
        return [
            f"{feature.tags} {PSEUDOGENE}" if feature.is_pseudogenic or feature.parent in marked else feature.tags
            for feature in features
        ]

    def gene_of(self, feature: Feature) -> Gene:
        if not feature.is_gtf or feature.parent is None:
            return self._gene_of(feature)
        # In GTF, transcripts that say the same of their gene have the same answer.
        said = feature.parent, feature.name, feature.gene_synonyms
        return self._genes.get(said) or self._genes.setdefault(said, self._gene_of(feature))

    def _gene_of(self, feature: Feature) -> Gene:
        key, name, synonyms, n_rows = feature.key, feature.name, feature.gene_synonyms, feature.n_rows
        for _ in range(10):  # a file can hold a cycle
            if feature.parent is None or feature.kind == GENE:
                break
            if feature.parent not in self.numbers:
                key, n_rows = feature.parent, 0
                break
            parent = self.listed[self.numbers[feature.parent]]
            if parent.kind == REGION:
                break
            name = (name or parent.name) if feature.is_gtf else parent.name
            synonyms = parent.gene_synonyms or synonyms
            feature, key, n_rows = parent, parent.key, parent.n_rows
        gene = (key[2] or key[1]) if len(key) == 3 else _GENE_PREFIX.sub("", unquote(key[1])).strip()
        return gene, name or gene, synonyms, n_rows == 1


def transcript_rows(block: bytes, rows: GffRows) -> Ints:
    """For each part in GTF: the transcript's row above it, if all since then start with the same ids; or else −1."""
    is_part = rows.kind <= STOP
    heads, n_naming = np.flatnonzero(rows.kind == RNA), np.full(len(is_part), _UNREACHED)
    starts = (_GTF_START.match(block, tab) for tab in rows.tab[heads].tolist())
    n_naming[heads] = [len(found[0]) if found else _UNREACHED for found in starts]
    head = np.maximum.accumulate(np.where(is_part, 0, np.arange(len(is_part))))
    n_strays = np.cumsum(is_part & (_agreements(block, rows) < n_naming[head]))
    return np.where(is_part & ~is_part[head] & (n_strays == n_strays[head]), head, -1)


def _agreements(block: bytes, rows: GffRows) -> Ints:
    """For how many bytes from its tab each row is as the one before, in steps of 8. It is 0 on another contig."""
    buffer = np.frombuffer(block, np.uint8)
    agreed = np.zeros(len(rows.tab), np.int64)
    count = int(rows.tab.searchsorted(len(buffer) - _COMPARED, "right"))
    if count > 1:
        # (rows, words of 8 bytes)
        words = sliding_window_view(buffer, _COMPARED)[rows.tab[:count]].view(np.uint64)
        differs = words[1:] != words[:-1]
        differs[:, 0] |= np.diff(rows.contig[:count]) != 0
        differs[:, -1] = True
        agreed[1:count] = 8 * differs.argmax(axis=1)
    return agreed


def _gtf_key(values: dict[str, str], contig: int) -> Key:
    transcript_id, gene = values.get("transcript_id", ""), values.get("gene_id", "")
    if not transcript_id and not gene:  # as in GFF1, and in the GFF2 of WormBase and JGI
        transcript_id = next(filter(None, map(values.get, ("group", "transcript", "cds", "name"))), "")
    return contig, transcript_id, gene


def _other_ids(references: str, transcript_id: str) -> str:
    return " ".join(dict.fromkeys(twin for twin in _TRANSCRIPT_ACCESSION.findall(references) if twin != transcript_id))


def _plain_id(name: str) -> str:
    """Without what Ensembl and NCBI put in front."""
    return name.removeprefix("transcript:").removeprefix("rna-")


@lru_cache(4096)
def _tag_set(listed: str) -> str:
    return " ".join(sorted({"_".join(unquote(tag).split()) for tag in listed.split(",")} - {""}))


def _is_protein(feature: Feature) -> bool:
    return feature.kind == PROTEIN or (not feature.n_rows and feature.key[1].lower().endswith("protein"))
