"""The parts of the variant model. Each is a small logistic model of one kind of chance."""

from typing import NamedTuple

from splicesite.support.arrays import Floats
from splicesite.variants.prediction.context.variant_context import VariantContext
from splicesite.variants.prediction.mechanisms.branch_point import BranchPoints, branch_point, new_ag
from splicesite.variants.prediction.mechanisms.evidence import Evidence
from splicesite.variants.prediction.mechanisms.exonic_motif import exonic_motif, motif_gain
from splicesite.variants.prediction.mechanisms.pseudoexon import pseudoexon
from splicesite.variants.prediction.mechanisms.rival_site import rival_site
from splicesite.variants.prediction.mechanisms.site_loss import broken_core, weakened_flank, weakened_site


class Submodel(NamedTuple):
    mechanism: str
    # The site of its exon that it puts in doubt, if it is one site.
    site: str | None


SUBMODELS = {
    "broken donor": Submodel("donor_loss", "donor"),
    "broken acceptor": Submodel("acceptor_loss", "acceptor"),
    "weakened donor": Submodel("donor_loss", "donor"),
    "weakened acceptor": Submodel("acceptor_loss", "acceptor"),
    "motifs after the donor": Submodel("donor_loss", "donor"),
    "motifs before the acceptor": Submodel("acceptor_loss", "acceptor"),
    "rival donor": Submodel("donor_gain", "donor"),
    "rival acceptor": Submodel("acceptor_gain", "acceptor"),
    "branch point": Submodel("branch_point", "acceptor"),
    "new AG": Submodel("acceptor_gain", "acceptor"),
    "exonic motifs": Submodel("exonic_motif", None),
    "pseudoexon": Submodel("pseudoexon", None),
}


def gather_evidence(context: VariantContext, branch_points: BranchPoints, word_bits: Floats) -> dict[str, Evidence]:
    gain = motif_gain(context, word_bits)
    return {
        "broken donor": broken_core(context, "donor"),
        "broken acceptor": broken_core(context, "acceptor"),
        "weakened donor": weakened_site(context, "donor"),
        "weakened acceptor": weakened_site(context, "acceptor"),
        "motifs after the donor": weakened_flank(context, "donor"),
        "motifs before the acceptor": weakened_flank(context, "acceptor"),
        "rival donor": rival_site(context, "donor"),
        "rival acceptor": rival_site(context, "acceptor"),
        "branch point": branch_point(context, branch_points),
        "new AG": new_ag(context, branch_points),
        "exonic motifs": exonic_motif(context, word_bits, gain),
        "pseudoexon": pseudoexon(context, gain),
    }
