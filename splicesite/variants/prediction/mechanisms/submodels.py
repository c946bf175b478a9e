"""The parts of the variant model. Each is a small logistic model of one kind of chance."""

from typing import NamedTuple

from splicesite.support.arrays import Floats
from splicesite.variants.prediction.context.variant_context import Scene
from splicesite.variants.prediction.mechanisms.branch_point import BranchPoints, branch_point, new_ag
from splicesite.variants.prediction.mechanisms.evidence import Evidence
from splicesite.variants.prediction.mechanisms.exonic_motif import exonic_motif, motif_gain
from splicesite.variants.prediction.mechanisms.pseudoexon import pseudoexon
from splicesite.variants.prediction.mechanisms.rival_site import rival_site
from splicesite.variants.prediction.mechanisms.site_loss import broken_core, weakened_flank, weakened_site


class Part(NamedTuple):
    mechanism: str
    # The site of its exon that it puts in doubt, if it is one site.
    site: str | None


PARTS = {
    "broken donor": Part("donor_loss", "donor"),
    "broken acceptor": Part("acceptor_loss", "acceptor"),
    "weakened donor": Part("donor_loss", "donor"),
    "weakened acceptor": Part("acceptor_loss", "acceptor"),
    "motifs after the donor": Part("donor_loss", "donor"),
    "motifs before the acceptor": Part("acceptor_loss", "acceptor"),
    "rival donor": Part("donor_gain", "donor"),
    "rival acceptor": Part("acceptor_gain", "acceptor"),
    "branch point": Part("branch_point", "acceptor"),
    "new AG": Part("acceptor_gain", "acceptor"),
    "exonic motifs": Part("exonic_motif", None),
    "pseudoexon": Part("pseudoexon", None),
}


def gather_evidence(scene: Scene, branch_points: BranchPoints, word_bits: Floats) -> dict[str, Evidence]:
    gain = motif_gain(scene, word_bits)
    return {
        "broken donor": broken_core(scene, "donor"),
        "broken acceptor": broken_core(scene, "acceptor"),
        "weakened donor": weakened_site(scene, "donor"),
        "weakened acceptor": weakened_site(scene, "acceptor"),
        "motifs after the donor": weakened_flank(scene, "donor"),
        "motifs before the acceptor": weakened_flank(scene, "acceptor"),
        "rival donor": rival_site(scene, "donor"),
        "rival acceptor": rival_site(scene, "acceptor"),
        "branch point": branch_point(scene, branch_points),
        "new AG": new_ag(scene, branch_points),
        "exonic motifs": exonic_motif(scene, word_bits, gain),
        "pseudoexon": pseudoexon(scene, gain),
    }
