"""Every outcome that an allele's events could lead to, with the terms that rank them."""

from typing import Any, NamedTuple

import numpy as np

from splicesite.exon_model.weights import ChainWeights
from splicesite.features.window import CORES
from splicesite.formats.spans import expand_ranges
from splicesite.reference.intervals import in_lanes
from splicesite.reference.junction_counts import JunctionCounts
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools, Floats, Ints, distinct_order, joined_rows, rows_of, sums_by
from splicesite.variants.defaults import FLANK
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.context.known_sites import TYPICAL_SIGNAL
from splicesite.variants.prediction.context.other_sites import LEAST_SIGNAL
from splicesite.variants.prediction.context.variant_context import PARTNER, SHORTEST_INTRON, VariantContext
from splicesite.variants.prediction.mechanisms.evidence import damped, length_doublings, looked_up, shortness
from splicesite.variants.prediction.mechanisms.tables import Tables, words_gained
from splicesite.variants.prediction.mrna import Outcome
from splicesite.variants.prediction.outcomes.ranking import OutcomeCandidates
from splicesite.variants.prediction.outcomes.stand_ins import StandInFinder, StandIns, with_allele, without_allele

# An event with less than this share of the leading one's is passed over.
_LEAST_SHARE = 0.01
# Reads count from this share of the normal junction's.
_LEAST_SHARE_OF_READS = 1e-4
# A site that another transcript uses works at any distance, so it counts as no further than this.
_DISTANCE_OF_KNOWN_SITES = 30


class _Events(NamedTuple):
    """One row an event. `site` is its place in CORES, or −1 if it puts no single site in doubt."""

    share: Floats
    exon: Ints
    site: Ints
    is_pseudoexon: Bools
    uses: Ints

    def take(self, rows: Ints | Bools) -> "_Events":
        return rows_of(self, rows)


class CandidateLister:
    """Several threads may use one at once."""

    def __init__(
        self, reference: Reference, weights: ChainWeights, tables: Tables, junctions: JunctionCounts | None
    ) -> None:
        self._reference, self._tables, self._junctions = reference, tables, junctions
        self._stand_ins = StandInFinder(reference, weights, junctions)

    def __call__(self, assessment: Assessment, is_wanted: Bools) -> OutcomeCandidates:
        """`is_wanted` has an entry for each pair."""
        context, transcripts, events = assessment.context, assessment.pairs.transcript, _events(assessment, is_wanted)
        pseudoexons, events = events.take(events.is_pseudoexon), events.take(~events.is_pseudoexon)
        settled, is_settled = _settled(context, events)
        parts = [settled, self._pseudoexons(context, transcripts, pseudoexons)]
        for number, site in enumerate(CORES):
            parts.append(
                self._in_place_of(context, transcripts, site, events.take(~is_settled & (events.site == number)))
            )
        # Each part numbers its sets from 0.
        return joined_rows(
            [part._replace(outcome_set=len(parts) * part.outcome_set + rank) for rank, part in enumerate(parts)]
        )

    def _pseudoexons(self, context: VariantContext, transcripts: Ints, events: _Events) -> OutcomeCandidates:
        """The best pair of sites, and each exon of another transcript that shares one of them."""
        isoforms, exons = self._reference.isoforms, events.exon
        starts = context.others["acceptor"].alt_place[events.uses[:, 0]]
        ends = context.others["donor"].alt_place[events.uses[:, 1]]
        pair, (alt_starts, alt_ends) = context.exons.pair[exons], context.alt_exons
        ranks, found = isoforms.overlapping(
            transcripts[pair], *(without_allele(context, exons, at) for at in (starts, ends))
        )
        origin, exon = context.windows.origin[pair[ranks]], exons[ranks]
        firsts, lasts = (
            with_allele(context, exon, isoforms.places[site][found] - origin) for site in ("acceptor", "donor")
        )
        fits = isoforms.has_site["acceptor"][found] & isoforms.has_site["donor"][found]
        fits &= (firsts == starts[ranks]) | (lasts == ends[ranks])
        fits &= (firsts >= alt_ends[exon] + SHORTEST_INTRON) & (lasts <= alt_starts[exon + 1] - SHORTEST_INTRON)
        for site, places in (("acceptor", firsts), ("donor", lasts)):
            others = context.others[site].take(context.others[site].alt_signal < LEAST_SIGNAL)
            fits &= ~np.isin(in_lanes(pair[ranks], places), in_lanes(others.pair, others.alt_place))

        sets, starts, ends = (
            np.concatenate([known[fits], best])
            for known, best in ((ranks, np.arange(len(exons))), (firsts, starts), (lasts, ends))
        )
        order, is_first = distinct_order(sets, starts, ends)
        rows = order[is_first]
        sets, starts, ends, exons = sets[rows], starts[rows], ends[rows], exons[sets[rows]]
        terms = {"cryptic site: another transcript uses it": rows < fits.sum()}
        terms |= self._read_terms(context, exons, alt_ends[exons], starts)
        return OutcomeCandidates.of(sets, events.share[sets], "pseudoexon", exons, terms, start=starts, end=ends)

    def _in_place_of(self, context: VariantContext, transcripts: Ints, site: str, events: _Events) -> OutcomeCandidates:
        """One set for each site in doubt, and one for each rival. No outcome uses a site that the allele destroys."""
        exons, doubts = np.unique(events.exon, return_inverse=True)
        (starts, ends), is_lost = context.alt_exons, context.is_lost
        neighbours = exons + 1 if site == "donor" else exons - 1
        # With its other site gone, the exon can only be skipped.
        can_stay = (starts[exons] < ends[exons]) & ~is_lost[PARTNER[site]][exons]
        is_internal = (context.exons.intron_before[exons] > 0) & (context.exons.intron_after[exons] > 0)
        can_be_kept = can_stay & ~context.is_gone[neighbours] & ~is_lost[site][neighbours]
        # Of two exons with no intron left between them, neither can be skipped alone.
        can_be_skipped = (is_internal | ~can_be_kept) & ~context.is_joined[exons] & (context.joined_to[exons] < 0)
        found = self._stand_ins(context, transcripts, site, exons)
        found = found.take(can_stay[found.doubt])

        # A rival that wins is the site that is used, so its event's share is its own. The other events pool theirs.
        # So does a rival of a site that is lost, which any rival would beat.
        rivals = events.uses.max(axis=1, initial=-1)
        stand_in = np.full(len(context.others[site].pair) + 1, -1)
        serves_own_exon = exons[found.doubt] == context.exon_served(
            site, context.exons.pair[exons[found.doubt]], found.place
        )
        stand_in[found.other[serves_own_exon]] = np.flatnonzero(serves_own_exon)
        wins = (rivals >= 0) & (stand_in[rivals] >= 0) & ~is_lost[site][events.exon]
        side = "end" if site == "donor" else "start"
        own_sets, won = len(exons) + np.arange(wins.sum()), {side: found.place[stand_in[rivals[wins]]]}
        winners = OutcomeCandidates.of(own_sets, events.share[wins], f"cryptic_{site}", events.exon[wins], {}, **won)
        sets, shares = np.arange(len(exons)), sums_by(doubts, events.share * ~wins, len(exons))

        skipped = OutcomeCandidates.of(sets, shares, "exon_skipped", exons, self._skipping(context, site, exons))
        before = np.minimum(exons, neighbours)
        lengths = np.maximum(starts[before + 1] - ends[before], 1)
        terms = {"retention: constant": 1.0, "retention: intron's length, doublings": np.log2(lengths / 1000)}
        kept = OutcomeCandidates.of(sets, shares, "intron_retained", before, terms)
        terms = self._cryptic(context, site, exons[found.doubt], found)
        cryptic = OutcomeCandidates.of(
            found.doubt, shares[found.doubt], f"cryptic_{site}", exons[found.doubt], terms, **{side: found.place}
        )
        several = self._skipping_several(context, transcripts, site, exons, shares)
        parts = [skipped.take(can_be_skipped), several, kept.take(can_be_kept), cryptic, winners]
        return joined_rows([part.take(part.share > 0) for part in parts])

    def _skipping_several(
        self, context: VariantContext, transcripts: Ints, site: str, exons: Ints, shares: Floats
    ) -> OutcomeCandidates:
        """The junctions that RNA-seq saw between two of the transcript's exons, over the one in doubt and others."""
        if self._junctions is None:
            return OutcomeCandidates.of(exons[:0], shares[:0], "exon_skipped", exons[:0], {})
        table, pair = self._reference.strand_exons, context.exons.pair[exons]
        firsts = table.first[transcripts[pair]]
        in_doubt = firsts + context.exons.number[exons]
        doubts, left = expand_ranges(firsts, in_doubt)
        ranks, places, _ = self._junctions.partners("donor", context.windows.strand[pair[doubts]], table.ends[left])
        doubts, left = doubts[ranks], left[ranks]
        right = table.at_or_before(transcripts[pair[doubts]], places)
        fits = (table.starts[right] == places) & (right > in_doubt[doubts]) & (right - left > 2)
        # Each file has a row of its own for a junction.
        order, is_first = distinct_order(doubts[fits], left[fits], right[fits])
        doubts, left, right = (column[fits][order[is_first]] for column in (doubts, left, right))

        exons, origin = exons[doubts], context.windows.origin[pair[doubts]]
        ends = (with_allele(context, exons, at - origin) for at in (table.ends[left], table.starts[right]))
        terms = self._skipping(context, site, exons) | {"skipping: more than one exon": 1.0}
        terms |= self._read_terms(context, exons if site == "donor" else exons - 1, *ends)
        several = OutcomeCandidates.of(doubts, shares[doubts], "exon_skipped", exons, terms)
        return several._replace(n_before=in_doubt[doubts] - left - 1, n_after=right - in_doubt[doubts] - 1)

    def _skipping(self, context: VariantContext, site: str, exons: Ints) -> dict[str, Any]:
        table, (starts, ends) = context.exons, context.alt_exons
        partner, partner_rows = context.known[PARTNER[site]], context.known_row(PARTNER[site], exons)
        before, after = np.maximum(exons - 1, 0), np.minimum(exons + 1, len(table.pair) - 1)
        reads = self._read_terms(context, exons if site == "donor" else before, ends[before], starts[after])
        # Leaving out a first or a last exon makes no junction.
        is_internal = (table.intron_before[exons] > 0) & (table.intron_after[exons] > 0)
        return {
            "skipping: the site is an acceptor": site == "acceptor",
            "skipping: exon's length, doublings": length_doublings(table.end[exons] - table.start[exons]),
            "skipping: signal of the exon's other site": looked_up(
                partner.ref_signal - TYPICAL_SIGNAL, partner_rows, 0
            ),
            **{name: values * is_internal for name, values in reads.items()},
        }

    def _cryptic(self, context: VariantContext, site: str, exons: Ints, found: StandIns) -> dict[str, Any]:
        (starts, ends), pair, windows = context.alt_exons, context.exons.pair[exons], context.windows
        normal = ends[exons] if site == "donor" else starts[exons]
        into_intron = found.place - normal if site == "donor" else normal - found.place
        distance = np.minimum(np.abs(into_intron), np.where(found.is_in_isoform, _DISTANCE_OF_KNOWN_SITES, 1000))
        doublings, new_length = np.log2(1 + distance / 8), ends[exons] - starts[exons] + into_intron
        is_internal = (context.exons.intron_before[exons] > 0) & (context.exons.intron_after[exons] > 0)
        intron = (context.exons.intron_after if site == "donor" else context.exons.intron_before)[exons]
        terms = {
            "cryptic site: constant": 1.0,
            "cryptic site: signal": found.signal,
            "cryptic site: context": found.context,
            "cryptic site: begins with GC": found.is_gc,
            "cryptic site: distance, doublings": doublings,
            "cryptic site: distance, hundreds of bases": distance / 100,
            "cryptic site: in the intron": into_intron > 0,
            "cryptic site: distance into the intron, doublings": doublings * (into_intron > 0),
            "cryptic site: distance into the intron, hundreds of bases": distance / 100 * (into_intron > 0),
            "cryptic site: intron would be under 100 bases, doublings": shortness(intron - into_intron, 100),
            "cryptic site: rise in its signal, damped": damped(np.minimum(found.rise, 10)),
            "cryptic site: exon would be under 50 bases, doublings": shortness(new_length, 50),
            "cryptic site: exon would be over 200 bases, doublings": np.log2(np.clip(new_length, 200, 4000) / 200)
            * is_internal,
            "cryptic site: motifs that the exon would gain": words_gained(
                windows, self._tables.words, pair, normal, found.place, site
            ),
            "cryptic site: another transcript uses it": found.is_in_isoform,
        }
        if site == "donor":
            return (
                terms
                | {"cryptic donor: within 6 bases": distance <= 6}
                | self._read_terms(context, exons, found.place, starts[exons + 1])
            )
        return terms | {
            "cryptic acceptor: signal": found.signal,
            "cryptic acceptor: distance, doublings": doublings,
            "cryptic acceptor: in the intron": into_intron > 0,
            **self._read_terms(context, exons - 1, ends[exons - 1], found.place),
        }

    def _read_terms(self, context: VariantContext, before: Ints, donors: Ints, acceptors: Ints) -> dict[str, Any]:
        """For new junctions, as places of the allele's window, in place of the intron after each exon of `before`."""
        if self._junctions is None:
            return {}
        table, pair = context.exons, context.exons.pair[before]
        strands, normal_donors = context.windows.strand[pair], context.windows.origin[pair] + table.end[before]
        normal = self._junctions.reads(strands, normal_donors, normal_donors + table.intron_after[before])
        reads = self._junctions.reads(strands, *(without_allele(context, before, at) for at in (donors, acceptors)))
        shares = reads / np.maximum(normal + reads, 1)
        return {
            "RNA-seq: share of the reads, doublings up to 1%": np.log2(
                1 + np.minimum(shares, 0.01) / _LEAST_SHARE_OF_READS
            ),
            "RNA-seq: share of the reads, doublings beyond 10%": np.log2(np.maximum(shares, 0.1) / 0.1),
        }


def _events(assessment: Assessment, is_wanted: Bools) -> _Events:
    parts, sites = [], list(CORES)
    for submodel, evidence in assessment.evidence.items():
        rows, site = np.flatnonzero(is_wanted[evidence.pair]), submodel.site
        hazards = -np.log1p(-np.minimum(assessment.chances[submodel][rows], 1 - 1e-9))
        kinds = (
            np.full(len(rows), sites.index(site) if site else -1),
            np.full(len(rows), submodel.mechanism == "pseudoexon"),
        )
        parts.append(_Events(hazards, evidence.exon[rows], *kinds, evidence.uses[rows]))
    events = joined_rows(parts)
    pair, leading = assessment.context.exons.pair[events.exon], np.zeros(len(is_wanted))
    np.maximum.at(leading, pair, events.share)
    shares = events.share / np.bincount(pair, events.share, len(is_wanted))[pair]
    return events._replace(share=shares).take(events.share >= _LEAST_SHARE * leading[pair])


def _settled(context: VariantContext, events: _Events) -> tuple[OutcomeCandidates, Bools]:
    """The events with only one outcome: a weakened exon is skipped, and a deletion may leave no choice."""
    exons, is_settled, is_kept = events.exon.copy(), events.site < 0, np.zeros(len(events.exon), bool)
    for row in np.flatnonzero(context.windows.ref_end[context.exons.pair[exons]] > FLANK + 1).tolist():
        if outcome := _forced_outcome(context, int(exons[row]), (*CORES, None)[events.site[row]]):
            exons[row], is_settled[row], is_kept[row] = outcome.exon, True, outcome.kind == "intron_retained"
    parts = [
        OutcomeCandidates.of(np.flatnonzero(rows), events.share[rows], kind, exons[rows], {})
        for kind, rows in (("exon_skipped", is_settled & ~is_kept), ("intron_retained", is_kept))
    ]
    return joined_rows(parts), is_settled


def _forced_outcome(context: VariantContext, exon: int, site: str | None) -> Outcome | None:
    """The only one, if the allele deletes the exon, or the intron beside the site."""
    before = exon
    while context.is_gone[before] and before > 0 and context.exons.pair[before - 1] == context.exons.pair[exon]:
        before -= 1
    if context.is_joined[before] and (before < exon or site != "acceptor"):
        return Outcome("intron_retained", before)
    if context.is_gone[exon]:
        return Outcome("exon_skipped", before if context.is_gone[before] else before + 1)
    joined = context.joined_to[exon]
    return Outcome("intron_retained", int(joined)) if joined >= 0 and site != "donor" else None
