"""Fitting how a site's share is divided among its outcomes, from what the assays saw."""

import math
import re
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import minimize

from data_scripts.variant_model.assays import Assays
from splicesite.reference.junction_counts import JunctionCounts
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Floats, Ints, joined_rows
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.model import VariantModel
from splicesite.variants.prediction.outcomes.candidates import CandidateLister
from splicesite.variants.prediction.outcomes.ranking import OUTCOME_TERMS, OutcomeCandidates, shares_within_sets
from splicesite.variants.prediction.outcomes.stand_ins import without_allele
from splicesite.variants.prediction.verdicts import OUTCOMES

_SPREAD = 1.0
# What an assay saw may be none of the outcomes that are listed for it.
_UNLISTED = 1e-3
_CRYPTIC = ("cryptic_donor", "cryptic_acceptor")
# What each of the studies' words allows.
_KINDS = {
    "skip": ("exon_skipped",),
    "exon_skipped": ("exon_skipped",),
    "cryptic site": _CRYPTIC,
    "cryptic_site_in_exon": _CRYPTIC,
    "cryptic_site_in_intron": _CRYPTIC,
    "cryptic_donor": ("cryptic_donor",),
    "partial intron retention": _CRYPTIC,
    "multiple": ("exon_skipped", *_CRYPTIC),
}
# As in "use of 5 ss 16 nt upstream of physiological ss".
_DISTANCE = re.compile(r"ss (\d+) ")
# Where the normal donor is damaged, SAVNet reports no cryptic one further into the intron, though other studies do.
_SAVNET_REACH = 100
_OF_RNA_SEQ = np.array([name.startswith("RNA-seq") for name in OUTCOME_TERMS])
# The data can't tell these, in natural log odds. Its sources leave out most annotated sites, and count samples, not
# reads. So a site that is known to work gets four times the odds, and a much-used junction odds that grow with its use.
# A junction that skips several exons is listed only if it has reads, and a few stray ones must not make it likely.
ASSUMED = {
    "skipping: more than one exon": math.log(1 / 8),
    "cryptic site: another transcript uses it": math.log(4),
    "RNA-seq: share of the reads, doublings beyond 10%": math.log(2),
}
_IS_ASSUMED = np.isin(OUTCOME_TERMS, list(ASSUMED))


class Observed(NamedTuple):
    """For each candidate: its variant's row in the table, whether it fits what was seen, and if it could be seen."""

    candidates: OutcomeCandidates
    variant: Ints
    fits: Bools
    is_visible: Bools

    def take(self, rows: Bools) -> "Observed":
        return Observed(self.candidates.take(rows), self.variant[rows], self.fits[rows], self.is_visible[rows])


def observed_outcomes(assays: Assays, model: VariantModel, junctions: pd.DataFrame) -> Observed:
    """`junctions` are the counts around the donors of `cryptic_donors`, which alone get the terms for RNA-seq."""
    table, parts = assays.table, []
    is_retention = table["observation"].str.lower().str.contains("retention", na=False)
    seen = table["outcome"].map(_KINDS).where(~is_retention, pd.Series([("intron_retained",)] * len(table)))
    for pairs, reference in assays.batches:
        context, rows = pairs.context, table.loc[pairs.allele]
        counts = _junction_counts(junctions[junctions["genome"] == rows["genome"].iloc[0]], reference)
        lister = CandidateLister(reference, context.weights, model.tables, counts)
        candidates = lister(Assessment.of(pairs, model), seen[pairs.allele].notna().to_numpy())
        variants = pairs.allele[context.exons.pair[candidates.exon]]
        is_donor_study = (table["set"] == "cryptic_donors").to_numpy()[variants]
        candidates.terms[np.ix_(~is_donor_study, _OF_RNA_SEQ)] = 0
        fits = _fitting(context, candidates, variants, table, seen)
        parts.append(Observed(candidates, variants, fits, _visible(context, candidates, table.loc[variants])))
    sets = [
        part.candidates._replace(outcome_set=len(parts) * part.candidates.outcome_set + rank)
        for rank, part in enumerate(parts)
    ]
    return Observed(joined_rows(sets), *(np.concatenate(column) for column in list(zip(*parts, strict=True))[1:]))


def _visible(context: VariantContext, candidates: OutcomeCandidates, variants: pd.DataFrame) -> Bools:
    """`cryptic_donors` lists no skipping, so it says only which of the cryptic donors is used."""
    is_donor = candidates.kind == OUTCOMES.index("cryptic_donor")
    is_far = candidates.end > context.alt_exons[1][candidates.exon] + _SAVNET_REACH
    is_limited = (variants["study"] == "savnet") & (variants["changes"] != "cryptic_site")
    return (variants["set"] != "cryptic_donors").to_numpy() | (is_donor & ~(is_far & is_limited.to_numpy()))


def _junction_counts(junctions: pd.DataFrame, reference: Reference) -> JunctionCounts:
    """The table gives each junction's first and last base as offsets from the normal donor's G, along the strand."""
    sign = np.where(junctions["strand"] == "+", 1, -1)
    ends = [
        junctions["donor_pos"].to_numpy() + sign * junctions[column].to_numpy()
        for column in ("donor_offset", "acceptor_offset")
    ]
    contigs = reference.coordinates.contig_numbers(junctions["chrom"].tolist())
    return JunctionCounts(contigs, np.minimum(*ends) - 1, np.maximum(*ends), junctions["samples"].to_numpy())


def _fitting(
    context: VariantContext, candidates: OutcomeCandidates, variants: Ints, table: pd.DataFrame, seen: pd.Series
) -> Bools:
    """A cryptic site must lie where the study says. Where that is told in words, it may be none of those listed."""
    (starts, ends), exons = context.alt_exons, candidates.exon
    kinds, is_cryptic = np.array(OUTCOMES)[candidates.kind], np.isin(np.array(OUTCOMES)[candidates.kind], _CRYPTIC)
    new_places = np.where(kinds == "cryptic_donor", candidates.end, np.where(is_cryptic, candidates.start, 0))
    distances = np.abs(new_places - np.where(kinds == "cryptic_donor", ends[exons], starts[exons]))
    along = without_allele(context, exons, new_places)
    fits = np.zeros(len(variants), bool)
    for variant, rows in pd.Series(variants).groupby(variants).indices.items():
        fits[rows] = np.isin(kinds[rows], seen[variant])
        if table.at[variant, "set"] == "cryptic_donors":
            donor, is_minus = (
                table.at[variant, "donor_pos"],
                context.windows.strand[context.exons.pair[exons[rows[0]]]] % 2,
            )
            offsets = np.array(table.at[variant, "cryptic_offsets"].split(","), int)
            fits[rows] &= np.isin(along[rows], (-donor if is_minus else donor - 1) + offsets)
            continue
        stated = list(map(int, _DISTANCE.findall(str(table.at[variant, "observation"]).lower())))
        if (is_located := is_cryptic[rows] & np.isin(distances[rows], stated)).any():
            fits[rows] &= is_located | ~is_cryptic[rows]
    return fits


def fit_outcomes(observed: Observed, with_counts: Observed | None = None) -> dict[str, float]:
    """The terms for RNA-seq are fitted last, with the others held, so that a run without them loses nothing."""
    weights = _fit(observed, np.zeros(len(OUTCOME_TERMS)), ~_OF_RNA_SEQ & ~_IS_ASSUMED)
    if with_counts is not None:
        weights = _fit(with_counts, weights, _OF_RNA_SEQ & ~_IS_ASSUMED)
    return {
        name: round(ASSUMED.get(name, weight), 4) for name, weight in zip(OUTCOME_TERMS, weights.tolist(), strict=True)
    }


def _fit(observed: Observed, start: Floats, is_free: Bools) -> Floats:
    """By the likelihood of all that fits each observation, among all that its study could see."""
    candidates, variant = observed.candidates, np.unique(observed.variant, return_inverse=True)[1]
    sets = candidates.outcome_set

    def objective(weights: Floats) -> tuple[float, Floats]:
        within = shares_within_sets(candidates, weights)
        shares = candidates.share * within
        visible = np.bincount(variant, shares * observed.is_visible) + 1e-12
        fitting = np.bincount(variant, shares * observed.fits) + _UNLISTED * visible
        pulls = shares * (
            observed.is_visible / visible[variant]
            - (observed.fits + _UNLISTED * observed.is_visible) / fitting[variant]
        )
        gradient = (pulls - within * np.bincount(sets, pulls)[sets]) @ candidates.terms
        return np.log(visible / fitting).sum() + weights @ weights / (2 * _SPREAD**2), gradient + weights / _SPREAD**2

    bounds = [(None, None) if free else (weight, weight) for weight, free in zip(start, is_free, strict=True)]
    return minimize(objective, start, jac=True, method="L-BFGS-B", bounds=bounds).x
