"""True sites and decoys from a genome and its annotation."""

import logging
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from splicesite.features.alphabet import encode, pack, reverse_complement
from splicesite.features.window import Window
from splicesite.formats.genome.contigs import Region, some_names
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Codes, Ints
from splicesite.support.errors import InputError, UsageError
from splicesite.training.datasets.labelled import checksum
from splicesite.training.datasets.sites import Dataset, Sites

log = logging.getLogger(__name__)

# Decoys are sampled down to about this many bytes of windows, and never more than this many rows.
_DECOY_BYTES = 300 << 20
_MOST_DECOYS = 2_000_000
_TEST_SHARE = 0.2
_TILE = 1 << 22


class GenomeSplit(NamedTuple):
    """The regions that are held out to test, and what a run records of its data."""

    name: str
    description: str
    regions: list[Region]
    details: dict[str, Any]


def genome_dataset(reference: Reference, window: Window, test_regions: Sequence[str], seed: int) -> Dataset:
    split = split_genome(reference, window, test_regions)
    train, core_counts = _collect(reference, window, split.regions, inside=False, seed=seed)
    test = held_out_sites(reference, window, split, seed)
    return Dataset(
        split.name, split.description, window, train, test, checksum(train, test), core_counts, split.details
    )


def split_genome(reference: Reference, window: Window, test_regions: Sequence[str]) -> GenomeSplit:
    canonical, n_introns = _check(reference)
    regions = _resolve(test_regions, reference) or _default_test_regions(reference, window)
    log.info("Test regions: %s", some_names(map(str, regions)))
    genome, annotation = (os.path.basename(name) for name in (reference.genome.name, reference.annotation_name))
    description = genome if genome == annotation else f"{genome} with {annotation}"
    details = {"test_regions": list(map(str, regions)), "introns": n_introns, "gt_ag_introns": canonical}
    return GenomeSplit(genome, description, regions, details)


def held_out_sites(reference: Reference, window: Window, split: GenomeSplit, seed: int) -> Sites:
    return _collect(reference, window, split.regions, inside=True, seed=seed)[0]


def genome_sites(reference: Reference, window: Window, regions: Sequence[str], seed: int) -> Sites:
    """The sites in some regions or, given none, everywhere."""
    _check(reference)
    sites, _ = _collect(reference, window, _resolve(regions, reference), inside=bool(regions), seed=seed)
    return sites


def _check(reference: Reference) -> tuple[int, int]:
    if reference.genes is None:
        raise UsageError("--genome needs --annotation, unless it is a GenBank or EMBL file with genes in it")
    canonical, total = reference.check_introns()
    if not total:
        raise InputError("this annotation has no introns, so it has no splice sites", reference.annotation_name)
    log.info("%s of %s introns (%.1f%%) are GT..AG.", f"{canonical:,}", f"{total:,}", 100 * canonical / total)
    return canonical, total


def _resolve(texts: Sequence[str], reference: Reference) -> list[Region]:
    match, regions = reference.match_contig, []
    for region in map(Region.parse, texts):
        if (contig := match(region.contig)) is None:
            raise InputError(region.not_found(reference.genome.lengths), reference.genome.name)
        regions.append(replace(region, contig=contig))
    return regions


def _default_test_regions(reference: Reference, window: Window) -> list[Region]:
    """The end of the genome, holding a fifth of the true sites: whole contigs, where they come near that share."""
    cores: dict[str, list[int]] = {}
    for (contig, strand), genes in (reference.genes or {}).items():
        cores.setdefault(contig, []).extend(np.unique(genes.cores(window.site, strand)).tolist())
    wanted = _TEST_SHARE * sum(map(len, cores.values()))
    regions, taken = [], 0
    for contig, contig_cores in reversed(cores.items()):
        if taken >= 0.75 * wanted:
            break
        if taken + len(contig_cores) > 1.5 * wanted:
            regions.append(Region(contig, sorted(contig_cores)[-max(round(wanted - taken), 1)]))
            break
        if contig_cores:
            regions.append(Region(contig))
        taken += len(contig_cores)
    return regions[::-1]


def _within(regions: Sequence[Region], cores: Ints) -> Bools:
    inside = np.zeros(len(cores), bool)
    for region in regions:
        inside |= (cores >= region.start) & (cores < region.end)
    return inside


def _find_cores(reference: Reference, contig: str, core: Codes, spans: Ints) -> Ints:
    found = [np.empty(0, np.int64)]
    for start, end in np.minimum(spans, reference.genome.lengths[contig]).tolist():
        for first in range(start, end, _TILE):
            codes = reference.fetch(contig, first, min(first + _TILE + 1, end))
            found.append(first + np.flatnonzero((codes[:-1] == core[0]) & (codes[1:] == core[1])))
    return np.concatenate(found)


def _sampling_rate(reference: Reference, window: Window, by_contig: dict[str, list[Region]], inside: bool) -> float:
    """The share of decoys to keep, expecting a core at one base in 16."""
    n_bases = 0
    for (contig, _), genes in (reference.genes or {}).items():
        spans = np.minimum(genes.spliced, reference.genome.lengths[contig])
        within = sum(np.diff(np.clip(spans, region.start, region.end)).sum() for region in by_contig.get(contig, []))
        n_bases += within if inside else np.diff(spans).sum() - within
    most_decoys = min(_DECOY_BYTES / window.length, _MOST_DECOYS)
    return min(1.0, most_decoys / max(n_bases / 16, 1))


def _collect(
    reference: Reference, window: Window, regions: list[Region], inside: bool, seed: int
) -> tuple[Sites, Ints]:
    """The sites inside the regions or outside them, and a count of the annotated cores there."""
    everything = reference.genes or {}
    by_contig: dict[str, list[Region]] = {}
    for region in regions:
        by_contig.setdefault(region.contig, []).append(region)
    rate = _sampling_rate(reference, window, by_contig, inside)
    random = np.random.default_rng([seed, inside])
    ranks = {contig: rank for rank, contig in enumerate(reference.genome.lengths)}
    core_counts = np.zeros(16, np.int64)
    parts, labels, places = [], [], []
    n_decoys = n_sampled = n_unreadable = 0
    for (contig, strand), genes in everything.items():
        contig_regions = by_contig.get(contig, [])
        annotated = np.unique(genes.cores(window.site, strand))
        annotated = annotated[_within(contig_regions, annotated) == inside]
        letters = reference.windows(contig, strand, annotated, 0, 2)
        core_counts += np.bincount(pack(letters[(letters < 4).all(axis=1)]), minlength=16)
        core = encode(window.core) if strand == "+" else reverse_complement(encode(window.core))
        is_outside_all = inside and not contig_regions
        searched = np.empty((0, 2), np.int64) if is_outside_all else genes.spliced
        cores = _find_cores(reference, contig, core, searched)
        cores = cores[_within(contig_regions, cores) == inside]
        is_true = np.isin(cores, annotated)
        keep = is_true | (random.random(len(cores)) < rate)
        n_decoys += int(np.count_nonzero(~is_true))
        n_sampled += int(np.count_nonzero(keep & ~is_true))
        windows = reference.windows(contig, strand, cores[keep], window.core_start, window.length)
        readable = windows.max(axis=1, initial=0) < 4
        n_unreadable += int(np.count_nonzero(~readable))
        parts.append(windows[readable])
        labels.append(is_true[keep][readable])
        places.append(np.column_stack(np.broadcast_arrays(ranks[contig], strand == "-", cores[keep][readable])))
    if n_unreadable:
        log.info("Passed over %s sites whose window holds an N or runs off its contig.", f"{n_unreadable:,}")
    joined = np.concatenate(places)
    order = np.lexsort((joined[:, 2], joined[:, 0]))
    windows = np.concatenate(parts)
    parts.clear()
    weight = float(n_decoys / n_sampled) if n_sampled else 1.0
    return Sites(
        windows[order], np.concatenate(labels)[order], weight, in_genome_order=True, places=joined[order]
    ), core_counts
