"""Transcripts from GTF or GFF, whose rows may come in any order, with NCBI's alignments of them to the genome."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple
from urllib.parse import unquote

import numpy as np

from splicesite.formats.annotation.features import NOBODY, Feature, Features, transcript_rows
from splicesite.formats.annotation.kinds import ALIGNMENT, CDS, EXON, GENE, RNA, STOP, UNKNOWN
from splicesite.formats.annotation.notes import NO_STRAND, TRANS_SPLICED, Notes
from splicesite.formats.annotation.rows import MINUS, UNSTRANDED, GffRows, RowReader
from splicesite.formats.annotation.shapes import LONGEST_INTRON, Part, Parts, separate, shapes_of
from splicesite.formats.annotation.transcript import Match, without_copy_number
from splicesite.formats.annotation.transcript_columns import (
    TranscriptColumns,
    alignment_text,
    number_genes,
    number_texts,
)
from splicesite.formats.spans import expand_ranges
from splicesite.support.allocator import keep_freed_memory
from splicesite.support.arrays import Bools, Ints, joined_rows, rows_of
from splicesite.support.errors import quote

_NO_PARENT = "passed over {} exon or CDS row(s) with no parent"
_EXON_NUMBER = re.compile(rb'[; ]exon_number "?(\d{1,6})')
_TARGET = re.compile(r"[\t;] *Target=([^\s+;]+)[\s+]+([0-9]{1,12})[\s+]+([0-9]{1,12})(?:\s+([-+]))?")
_GAP = re.compile(r"[\t;] *Gap=([^;]*)")
_OPERATION = re.compile(r"([MID])([0-9]{1,12})")


class _AlignedRow(NamedTuple):
    start: int
    end: int
    is_minus: bool
    # The transcript's bases, counted from 0 with the end left out.
    target_start: int
    target_end: int
    is_target_minus: bool
    gap: str


class _Alignments:
    """GFF3's `cDNA_match` rows, with which NCBI aligns a transcript that differs from the genome."""

    def __init__(self) -> None:
        self._rows: dict[tuple[int, str], set[_AlignedRow]] = defaultdict(set)

    def __bool__(self) -> bool:
        return bool(self._rows)

    def add(self, block: bytes, rows: GffRows) -> None:
        columns = (rows.contig, rows.start, rows.end, rows.strand, rows.tab, rows.newline)
        for contig, start, end, strand, tab, newline in zip(*(column.tolist() for column in columns), strict=True):
            text = block[tab:newline].decode()
            if strand != UNSTRANDED and (target := _TARGET.search(text)):
                gap = found[1] if (found := _GAP.search(text)) else f"M{end - start}"
                row = _AlignedRow(
                    start, end, strand == MINUS, int(target[2]) - 1, int(target[3]), target[4] == "-", gap
                )
                self._rows[contig, unquote(target[1])].add(row)

    def of(self, transcript_id: str, contig: int, is_minus: bool, start: int, end: int) -> list[Match]:
        """In order along the contig, or none. Raises ValueError if the rows contradict themselves."""
        rows = self._rows.get((contig, transcript_id), ())
        matches = sorted(
            match
            for row in rows
            if row.start < end and start < row.end and (row.is_minus != row.is_target_minus) == is_minus
            for match in _matches(row)
        )
        for left, right in pairwise(matches):
            first, second = (right, left) if is_minus else (left, right)
            if left.end > right.start or first.bases_before + first.end - first.start > second.bases_before:
                raise ValueError("the rows overlap")
        return matches


def _matches(row: _AlignedRow) -> Iterator[Match]:
    """M is aligned, I is in the transcript alone, and D in the genome alone. They follow the row's strand."""
    in_genome = in_target = 0
    for word in re.split(r"[\s+]+", unquote(row.gap).strip()):
        if not (operation := _OPERATION.fullmatch(word)):
            raise ValueError("not an operation")
        kind, size = operation[1], int(operation[2])
        if kind == "M" and size:
            start = row.end - in_genome - size if row.is_minus else row.start + in_genome
            before = row.target_end - in_target - size if row.is_target_minus else row.target_start + in_target
            yield Match(start, start + size, before)
        in_genome += size * (kind != "I")
        in_target += size * (kind != "D")
    if (in_genome, in_target) != (row.end - row.start, row.target_end - row.target_start) or row.target_start < 0:
        raise ValueError("the lengths disagree")


class _Owned(NamedTuple):
    """Rows with their owners. A row that is no part of a transcript is its own feature's."""

    owner: Ints
    strand: Ints
    line: Ints
    start: Ints
    end: Ints
    kind: Ints
    phase: Ints
    label: Ints

    def take(self, chosen: Ints | Bools) -> "_Owned":
        return rows_of(self, chosen)


def read_gff(blocks: Iterator[tuple[int, bytes]], notes: Notes) -> TranscriptColumns:
    keep_freed_memory()
    reader, features, alignments = RowReader(notes), Features(), _Alignments()
    found, has_transcript_rows = [], False
    for first_line, block in blocks:
        if (rows := reader.read(first_line, block)) is None:
            continue
        if (is_alignment := rows.kind == ALIGNMENT).any():
            alignments.add(block, rows.take(np.flatnonzero(is_alignment)))
            rows = rows.take(np.flatnonzero(~is_alignment))
        if len(rows.kind):
            has_transcript_rows |= bool((rows.kind == RNA).any())
            found.append(_find_owners(block, rows, features, notes, not has_transcript_rows))
    empty = "there are no exon or CDS rows in this annotation"
    if not any(len(rows.owner) for rows in found):
        notes.refuse_if_unusable(0, 0, empty)
    owned = joined_rows(found)
    found.clear()
    owned = _without_strays(_with_true_owners(owned, features), features, notes)
    parts, owners, is_minus, cds_names = _transcripts(owned, features)
    _note_unused(owned, owners, features, notes)
    notes.refuse_if_unusable(len(owners), len(owned.owner), empty)
    listed = [features.listed[owner] for owner in owners.tolist()]
    contig = np.array([feature.key[0] for feature in listed], np.int64)
    ids = [without_copy_number(feature.transcript_id) or feature.key[-1] for feature in listed]
    for row, name in cds_names.items():
        ids[row] = name
    shapes = shapes_of(parts, is_minus, ids, notes)
    starts, ends = shapes.exon_starts[shapes.exon_offsets[:-1]], shapes.exon_ends[shapes.exon_offsets[1:] - 1]
    genes = list(map(features.gene_of, listed))
    gene, gene_ids, gene_names, gene_synonyms = number_genes(genes, 2 * contig + is_minus, starts, ends)
    tag_set, tag_sets = number_texts(features.tags_of(listed))
    columns = TranscriptColumns(
        contig=contig,
        is_minus=is_minus,
        gene=gene,
        tag_set=tag_set,
        **shapes._asdict(),
        contigs=list(reader.contigs),
        ids=ids,
        other_ids=[feature.other_ids for feature in listed],
        gene_ids=gene_ids,
        gene_names=gene_names,
        gene_synonyms=gene_synonyms,
        tag_sets=tag_sets,
        alignments=[""] * len(ids),
        exceptions=[feature.exception for feature in listed],
    )
    if alignments:
        _align(columns, alignments, starts, ends, notes)
    return columns


def _align(columns: TranscriptColumns, alignments: _Alignments, starts: Ints, ends: Ints, notes: Notes) -> None:
    places = (column.tolist() for column in (columns.contig, columns.is_minus, starts, ends))
    for row, (name, *place) in enumerate(zip(columns.ids, *places, strict=True)):
        try:
            columns.alignments[row] = alignment_text(alignments.of(name, *place))
        except ValueError:
            notes.add("passed over {} alignment(s) whose Target, Gap and places disagree", quote(name))
            columns.exceptions[row] = columns.exceptions[row] or "its alignment cannot be read"


def _find_owners(block: bytes, rows: GffRows, features: Features, notes: Notes, number_exons: bool) -> _Owned:
    owner, label = np.empty(len(rows.kind), np.int32), np.zeros(len(rows.kind), np.int32)
    is_part = rows.kind <= STOP
    columns = (column[~is_part].tolist() for column in (rows.tab, rows.newline, rows.contig, rows.kind))
    owner[~is_part] = [
        features.declare(block[tab:end].decode(), contig, kind) for tab, end, contig, kind in zip(*columns, strict=True)
    ]
    if block.startswith(b'\tgene_id "', rows.tab[0]):
        heads = transcript_rows(block, rows)
        owner[heads >= 0] = owner[heads[heads >= 0]]
        unsettled = [is_part & (heads < 0)]
    else:  # in GFF3 a CDS has an ID that matters, so it cannot take its answer from an exon
        unsettled = [is_part & (rows.kind != CDS), rows.kind == CDS]
    for chosen in map(np.flatnonzero, unsettled):
        if len(chosen):
            owner[chosen], label[chosen] = features.owners(block, rows.take(chosen))
    if not block.startswith(b'\tgene_id "ENS', rows.tab[0]):  # Ensembl has none, and its files are long to search
        features.find_exceptions(block, rows, owner)
    for number in owner[rows.is_pseudogenic & (owner != NOBODY)].tolist():
        features.listed[number].is_pseudogenic = True
    if number_exons and b"exon_number " in block:  # with no transcript rows, only these tell copies apart
        for row in np.flatnonzero(rows.kind == EXON).tolist():
            if found := _EXON_NUMBER.search(block, rows.tab[row], rows.newline[row]):
                label[row] = int(found[1])
    owned = _Owned(owner, rows.strand, rows.line, rows.start, rows.end, rows.kind, rows.phase, label)
    is_owned = owner != NOBODY
    if is_owned.all():
        return owned
    _note_orphans(rows.line[is_part & ~is_owned], notes)
    return owned.take(is_owned)


def _note_orphans(lines: Ints, notes: Notes) -> None:
    for line in lines.tolist():
        notes.fault(line, "this row has no transcript_id or Parent", _NO_PARENT)


def _with_true_owners(rows: _Owned, features: Features) -> _Owned:
    """A row with several parents is repeated for each."""
    stand_ins = features.stand_ins()
    if not stand_ins:
        return rows
    members = [stand_ins.get(number, [number]) for number in range(len(features.listed))]
    offsets = np.cumsum([0, *map(len, members)])
    repeated, places = expand_ranges(offsets[rows.owner], offsets[rows.owner + 1])
    return rows.take(repeated)._replace(owner=np.array([member for owners in members for member in owners])[places])


def _without_strays(rows: _Owned, features: Features, notes: Notes) -> _Owned:
    """Leaves out lone exons, parts with no strand, and trans-spliced transcripts, whose gaps are not all introns."""
    listed, is_part = features.listed, rows.kind <= STOP
    n_parts = np.bincount(rows.owner[is_part], minlength=len(listed))
    is_lone = np.array([feature.is_orphan and not feature.n_rows for feature in listed]) & (n_parts == 1)
    _note_orphans(rows.line[is_lone[rows.owner]], notes)
    is_trans = np.array([feature.is_trans_spliced for feature in listed])
    for number in np.flatnonzero(is_trans & (n_parts > 0)).tolist():
        notes.add(TRANS_SPLICED, quote(listed[number].transcript_id))
    is_unstranded = rows.strand == UNSTRANDED
    if len(lines := rows.line[is_unstranded & is_part]):
        notes.add(NO_STRAND, f"line {lines[0]}", len(np.unique(lines)))
    is_stray = (is_lone | is_trans)[rows.owner] | is_unstranded
    return rows.take(~is_stray) if is_stray.any() else rows


def _transcripts(rows: _Owned, features: Features) -> tuple[Parts, Ints, Bools, dict[int, str]]:
    """The parts by transcript; each transcript's owner and strand; and the names of those that are a CDS alone."""
    # A group is an owner on one strand. Nearly every group is one transcript, and the rest are taken apart one by one.
    group = 2 * rows.owner.astype(np.int64) + rows.strand
    n_groups = 2 * len(features.listed)
    is_tangled = _find_tangles(rows, group, n_groups)
    is_plain = ~is_tangled & (np.bincount(group[rows.kind < STOP], minlength=n_groups) > 0)
    groups = np.flatnonzero(is_plain).tolist()
    kept = is_plain[group] & (rows.kind <= STOP)
    columns = [(np.cumsum(is_plain) - 1)[group[kept]], *(column[kept] for column in rows[3:7])]

    tangled = is_tangled[group]
    members: dict[int, list[Part]] = {}
    for number, *fields in zip(*(column[tangled].tolist() for column in (group, *rows[3:])), strict=True):
        members.setdefault(number, []).append(Part(*fields))
    extra, names, cds_ids = [], {}, list(features.cds_ids)
    for number, group_parts in members.items():
        for label, parts in separate(group_parts, features.listed[number // 2]):
            if label:
                names[len(groups)] = cds_ids[label]
            extra += [(len(groups), *part[:4]) for part in parts]
            groups.append(number)
    if extra:
        columns = [np.concatenate(pair) for pair in zip(columns, np.array(extra).T, strict=True)]
    owners, strands = np.divmod(np.array(groups, np.int64), 2)
    return Parts(*columns), owners, strands.astype(bool), names


def _find_tangles(rows: _Owned, group: Ints, n_groups: int) -> Bools:
    """The groups that may be several transcripts."""

    def count(chosen: Bools) -> Ints:
        return np.bincount(group[chosen], minlength=n_groups)

    def spread(values: Ints, chosen: Bools) -> Ints:
        least, most = np.full(n_groups, 1 << 62), np.zeros(n_groups, np.int64)
        np.minimum.at(least, group[chosen], values[chosen].astype(np.int64))
        np.maximum.at(most, group[chosen], values[chosen].astype(np.int64))
        return most - least

    n_lines = count(rows.kind > STOP)
    has_two_first_exons = count((rows.kind == EXON) & (rows.label == 1)) > 1
    is_far_flung = spread(rows.start, (n_lines == 0)[group]) > LONGEST_INTRON
    return (n_lines > 1) | has_two_first_exons | is_far_flung | (spread(rows.label, rows.kind == CDS) > 0)


def _note_unused(rows: _Owned, owners: Ints, features: Features, notes: Notes) -> None:
    """Counts the transcripts that came to nothing, and the rows under a transcript whose type is not known."""
    n_transcripts = np.bincount(owners, minlength=len(features.listed))
    is_unused = (n_transcripts == 0)[rows.owner] & np.isin(rows.kind, (RNA, UNKNOWN, STOP))
    if not is_unused.any():
        return
    parents = {feature.parent for feature in features.listed}
    numbers, firsts = np.unique(rows.owner[is_unused], return_index=True)
    for number, line in zip(numbers.tolist(), rows.line[is_unused][firsts].tolist(), strict=True):
        feature = features.listed[number]
        if feature.key in parents or feature.kind == GENE:
            continue
        if feature.kind == RNA or not feature.n_rows:
            notes.add("passed over {} transcript(s) with no exon or CDS rows", f"line {line}")
        elif _is_under_transcript(feature, features, n_transcripts):
            notes.add("passed over {} feature(s) of an unknown type within a transcript", f"line {line}")


def _is_under_transcript(feature: Feature, features: Features, n_transcripts: Ints) -> bool:
    return feature.parent in features.numbers and n_transcripts[features.numbers[feature.parent]] > 0
