"""Why the site at a place in a genome scores as it does, with a model of either kind."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from splicesite.exon_model.decoding.reading import TILE, Posterior, read_tile
from splicesite.exon_model.decoding.site_evidence import chain_bits, site_probabilities
from splicesite.exon_model.explanation import PlacedExon, PlacedSite, SiteExplanation
from splicesite.exon_model.kinds import EXON_EVIDENCE, KINDS, SITE_EVIDENCE
from splicesite.exon_model.loading import AnyModel, as_model
from splicesite.exon_model.model import ExonModel
from splicesite.exon_model.weights import ExonWeights
from splicesite.features.alphabet import decode
from splicesite.features.window import CORES
from splicesite.formats.files.text import StrPath
from splicesite.formats.genome.contigs import Region
from splicesite.reference.reference import Reference, open_reference
from splicesite.site_model.explain import Explanation, list_terms
from splicesite.site_model.model import Model
from splicesite.support.errors import InputError, UsageError, quote

_CORES = {"donor": ("GT", "GC"), "acceptor": ("AG",)}
_LOOK_AROUND = 30
_SHOWN_REACH, _LEAST_SHOWN_PROBABILITY = 150, 0.01
_NEGLIGIBLE = 1e-12


def explain_at(
    at: str, model: AnyModel | StrPath = "human", *, genome: StrPath, site: str | None = None
) -> SiteExplanation | Explanation:
    """Explain the score of one site of a genome.

    Parameters
    ----------
    at : str
        CONTIG:POSITION:STRAND, such as "chr1:358:+". The position is either base of the GT or AG, counted from 1.
    model : Model, ExonModel, str or path
        A model, a shipped model's name, or a model's file.
    genome : str or path
        FASTA, 2bit, GenBank or EMBL.
    site : "donor" or "acceptor", optional
        The G of AGT belongs to a site of each kind. By default, the one that scores higher is taken.

    Returns
    -------
    SiteExplanation or Explanation
        The first for an exon model, and the second for a site model.

    Raises
    ------
    InputError
        If the genome has no such place, or no site there.
    """
    found = re.fullmatch(r"(.+):(\d[\d,]{0,15}):([-+])", at.strip().replace("−", "-"))
    if not found:
        raise UsageError(f"{quote(at)} is not CONTIG:POSITION:STRAND, such as chr1:358:+")
    if site not in (None, *CORES):
        raise UsageError(f"the site must be donor or acceptor, not {site!r}")
    loaded, base, strand = as_model(model), int(found[2].replace(",", "")) - 1, found[3]
    kinds = [kind for kind in (CORES if isinstance(loaded, ExonModel) else [loaded.site]) if site in (None, kind)]
    if not kinds:
        raise UsageError(f"{loaded.name} is no model of {site}s")
    with open_reference(genome) as reference:
        contig = reference.match_contig(found[1])
        if contig is None:
            raise InputError(Region(found[1]).not_found(reference.genome.lengths), reference.genome.name)
        if not 0 <= base < reference.genome.lengths[contig]:
            raise InputError(
                f"{quote(contig)} has only {reference.genome.lengths[contig]:,} bases", reference.genome.name
            )
        cores = [core for core in _cores_near(reference, contig, base, strand, kinds) if base - 1 <= core[1] <= base]
        if not cores:
            raise InputError(_no_core(reference, contig, base, strand, kinds), reference.genome.name)
        explained = [_explain(reference, loaded, contig, strand, *core) for core in cores]
    return max(explained, key=lambda explanation: explanation.total)


def _cores_near(reference: Reference, contig: str, base: int, strand: str, kinds: list[str]) -> list[tuple[str, int]]:
    """Each one's kind and leftmost base."""
    places = np.arange(base - _LOOK_AROUND, base + _LOOK_AROUND)
    texts = [decode(pair) for pair in reference.windows(contig, strand, places, 0, 2)]
    return [
        (kind, int(place)) for place, text in zip(places, texts, strict=True) for kind in kinds if text in _CORES[kind]
    ]


def _no_core(reference: Reference, contig: str, base: int, strand: str, kinds: list[str]) -> str:
    cause = (
        f"there is no {' or '.join(core for kind in kinds for core in _CORES[kind])} at {contig}:{base + 1}:{strand}"
    )
    near = sorted(_cores_near(reference, contig, base, strand, kinds), key=lambda core: abs(core[1] - base))[:3]
    listed = ", ".join(f"{core + 1}-{core + 2} ({kind})" for kind, core in near)
    return f"{cause}; the nearest on that strand are at {listed}" if near else cause


def _explain(
    reference: Reference, model: AnyModel, contig: str, strand: str, site: str, core: int
) -> SiteExplanation | Explanation:
    window = model.chain.site(site).signal.window if isinstance(model, ExonModel) else model.window
    codes = reference.windows(contig, strand, np.array([core]), window.core_start, window.length)[0]
    if codes.max() > 3:
        cause = f"the {site} at {contig}:{core + 1} has no score: its window holds an N or runs off the contig"
        raise InputError(cause, reference.genome.name)
    if not isinstance(model, ExonModel):
        return model.explain(decode(codes))
    origin, reading = read_tile(reference, contig, core // TILE, strand, model.chain)
    cores = reading.cores(site, reading.candidates.sites(site).junctions)
    return _Explainer(model, reading, contig, origin).explain(site, int(np.flatnonzero(cores == core - origin)[0]))


@dataclass(frozen=True)
class _Explainer:
    """For a reading whose stretch begins at `origin` on its contig."""

    model: ExonWeights
    reading: Posterior
    contig: str
    origin: int

    def explain(self, site: str, index: int) -> SiteExplanation:
        """`index` is among the junctions of that kind of site."""
        sites, exons = self.reading.candidates.sites(site), self.reading.candidates.exons
        placed = {kind: self._placed_sites(kind, int(sites.junctions[index])) for kind in CORES}
        explained, junction = placed[site][index], int(sites.junctions[index])
        chained = np.flatnonzero(sites.chained == index)
        exon = partner = None
        if len(chained):
            rows = np.flatnonzero(exons[site] == chained[0])
            best = int(rows[self.reading.probabilities[rows].argmax()])
            exon, other = self._placed_exon(best), "acceptor" if site == "donor" else "donor"
            if exons[other][best] >= 0:
                partner = placed[other][int(self.reading.candidates.sites(other).chained[exons[other][best]])]
            parts = list(self._chained_parts(site, int(chained[0]), best, partner))
        else:
            constant, slope = self.model.scales[site].unchained
            signal = self.model.chain.site(site).signal
            parts = [("baseline: too weak or too crowded to join an exon", constant)]
            parts += self._site_terms(signal, junction, slope, sites.signal[index])
        listed = sorted(
            ((name, float(bits)) for name, bits in parts if abs(bits) > _NEGLIGIBLE), key=lambda row: -abs(row[1])
        )
        first, last = (exon.first, exon.last) if exon else (explained.position, explained.position)
        shown = range(first - _SHOWN_REACH, last + _SHOWN_REACH + 1)
        nearby = [found for kind in CORES for found in placed[kind].values() if found.position in shown]
        nearby = [found for found in nearby if found not in (explained, partner)]
        where = self.contig, explained.position, self.reading.strand, site
        return SiteExplanation(
            *where, explained.score, explained.probability, listed, exon, partner, nearby, self._exons_in(shown)
        )

    def _placed_sites(self, site: str, junction: int) -> dict[int, PlacedSite]:
        """By their index: the site at the junction, and the chained ones that an exon there could reach."""
        sites, scale = self.reading.candidates.sites(site), self.model.scales[site]
        near = sites.chained[np.abs(sites.chained_junctions - junction) < 13_000]
        indexes = np.union1d(near, np.flatnonzero(sites.junctions == junction))
        scores = self.reading.scores(scale)[indexes]
        intron_is_right = (site == "donor") == (self.reading.strand == "+")
        positions = self.origin + self.reading.boundaries(sites.junctions[indexes].astype(np.int64)) + intron_is_right
        rows = zip(
            indexes.tolist(), positions.tolist(), scores.tolist(), scale.probability(scores).tolist(), strict=True
        )
        return {index: PlacedSite(site, *rest) for index, *rest in rows}

    def _placed_exon(self, row: int) -> PlacedExon:
        exon = self.reading.candidates.exons[row]
        left, right = sorted(self.reading.boundaries(np.array([exon["start"], exon["end"]])).tolist())
        probability = min(float(self.reading.probabilities[row]), 1.0)
        return PlacedExon(self.origin + left + 1, self.origin + right, KINDS[exon["kind"]].name, probability)

    def _exons_in(self, shown: range) -> list[PlacedExon]:
        exons = self.reading.candidates.exons
        starts, ends = (
            self.origin + self.reading.boundaries(exons[side].astype(np.int64)) for side in ("start", "end")
        )
        overlaps = (np.maximum(starts, ends) > shown.start) & (np.minimum(starts, ends) < shown.stop)
        rows = np.flatnonzero(overlaps & (self.reading.probabilities >= _LEAST_SHOWN_PROBABILITY))
        return sorted(map(self._placed_exon, rows.tolist()), key=lambda exon: -exon.probability)

    def _chained_parts(
        self, site: str, number: int, best: int, partner: PlacedSite | None
    ) -> Iterator[tuple[str, float]]:
        """The chain's log odds are those of the site's best exon, with what its other exons add and its rivals take."""
        reading, chain = self.reading, self.model.chain
        candidates, sites = reading.candidates, reading.candidates.sites(site)
        weights = dict(zip(SITE_EVIDENCE, self.model.scales[site].chained.tolist(), strict=True))
        values = dict(zip(SITE_EVIDENCE, reading.evidence(site)[number].tolist(), strict=True))
        last_fit = {name: weights[name] * values[name] for name in SITE_EVIDENCE}
        slope, exon = weights["chain"], candidates.exons[best]
        exon_weights = dict(zip(EXON_EVIDENCE, (slope * chain.evidence[exon["kind"]]).tolist(), strict=True))
        in_exon = {
            name: exon_weights[name] * float(value)
            for name, value in zip(EXON_EVIDENCE, candidates.evidence[best], strict=True)
        }

        junction = int(sites.chained_junctions[number])
        signal, context = chain.site(site).signal, chain.site(site).context
        for model, name, in_chain in ((signal, "signal", site), (context, "context", f"{site} context")):
            bits = in_exon.pop(in_chain) + last_fit.pop(name)
            yield from self._site_terms(model, junction, bits / values[name] if values[name] else 0.0, values[name])
        other = "acceptor" if site == "donor" else "donor"
        partner_bits = in_exon.pop(other), in_exon.pop(f"{other} context")
        if partner:
            yield f"partner: signal of the {other} at {partner.position}", partner_bits[0]
            yield f"partner: context of the {other} at {partner.position}", partner_bits[1]
        length, kind = int(exon["end"] - exon["start"]), KINDS[exon["kind"]]
        length_bits = slope * chain.length_table[exon["kind"], length] + in_exon.pop("constant")
        yield f"exon: {kind.name}, {length} bases", length_bits
        yield from ((f"exon: {name}", bits) for name, bits in in_exon.items())

        tiny = 1e-300
        whole = float(site_probabilities(candidates, site, reading.probabilities)[number])
        through_best = max(float(reading.probabilities[best]), tiny)
        in_no_exon = float(chain_bits(np.array([whole + values["inside a likely exon"]]))[0])
        in_no_exon = -math.log2(1 + 2**in_no_exon)
        neighbours = math.log2(through_best) - float(reading.bits[best]) - in_no_exon
        others = math.log2(max(whole, tiny) / through_best)
        yield "neighbours: the introns and exons on each side", slope * neighbours
        yield "neighbours: other exons that use this site", slope * others
        rivals = values["chain"] - float(reading.bits[best]) - neighbours - others
        is_limited = abs(values["chain"]) > 15
        yield (
            "rivals: exons that cover this site" + (", and the limit on the odds" if is_limited else ""),
            slope * rivals,
        )
        del last_fit["chain"]
        yield "baseline: the constant", last_fit.pop("constant")
        yield from ((f"surroundings: {name}", bits) for name, bits in last_fit.items())

    def _site_terms(self, model: Model, junction: int, weight: float, bits: float) -> list[tuple[str, float]]:
        """The terms that make up `bits`, each times `weight`."""
        part = model.name.split()[-1]
        window = self.reading.indexed.codes[junction - model.window.junction :][: model.window.length]
        if window.max() > 3:
            return [(f"own: {part}, in which some bases are unknown", weight * bits)]
        terms = list_terms(model, window)
        return [(f"own: {part}, {name}", weight * term_bits) for name, term_bits in terms]
