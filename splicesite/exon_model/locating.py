"""Explaining the site at a place in a genome, with a model of either kind."""

import re

import numpy as np

from splicesite.exon_model.decoding.reading import TILE, read_tile
from splicesite.exon_model.explain import Explainer
from splicesite.exon_model.explanation import SiteExplanation
from splicesite.exon_model.loading import AnyModel, as_model
from splicesite.exon_model.model import ExonModel
from splicesite.features.alphabet import decode
from splicesite.features.window import CORES
from splicesite.formats.files.text import StrPath
from splicesite.formats.genome.contigs import Region
from splicesite.reference.reference import Reference, open_reference
from splicesite.site_model.explain import Explanation
from splicesite.support.errors import InputError, UsageError, quote

_CORES = {"donor": ("GT", "GC"), "acceptor": ("AG",)}
_LOOK_AROUND = 30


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
    return Explainer(model, reading, contig, origin).explain(site, int(np.flatnonzero(cores == core - origin)[0]))
