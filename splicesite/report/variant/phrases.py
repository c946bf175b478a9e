"""The plain words for the variant model's submodels, terms, calls and statuses."""

from typing import NamedTuple

PARTS = {
    "broken donor": "It breaks the donor of exon {exon}",
    "broken acceptor": "It breaks the acceptor of exon {exon}",
    "weakened donor": "It {verb} the donor of exon {exon}",
    "weakened acceptor": "It {verb} the acceptor of exon {exon}",
    "motifs after the donor": "It changes motifs in the intron after exon {exon}",
    "motifs before the acceptor": "It changes motifs in the intron before exon {exon}",
    "rival donor": "It {verb} donor at {0}, a rival to that of exon {exon}",
    "rival acceptor": "It {verb} acceptor at {0}, a rival to that of exon {exon}",
    "branch point": "It weakens the branch point before exon {exon}",
    "new AG": "It puts a new AG in the way of the acceptor of exon {exon}",
    "exonic motifs": "It changes motifs inside exon {exon}",
    "pseudoexon": "It changes a possible pseudoexon in intron {exon}, between sites at {0} and {1}",
    "latent pseudoexon": "It lies at a possible pseudoexon in intron {exon}, between sites at {0} and {1}",
}


class Clause(NamedTuple):
    """What to say of a term whose value is above that of similar changes, or below it. "" says nothing.

    A term that measures a loss or a gain has `nothing`, for when there is none.
    """

    above: str
    below: str
    nothing: str | None = None

    def words(self, value: float, typical: float) -> str:
        if self.nothing is not None and value <= 0:
            return self.nothing if value < typical else ""
        return self.above if value > typical else self.below


def _strength(what: str) -> Clause:
    return Clause(f"{what} is relatively strong", f"{what} is relatively weak")


def _surroundings(what: str) -> Clause:
    return Clause(f"{what} has more helpful motifs around it", f"{what} has fewer helpful motifs around it")


_FALL = Clause(
    "the site's score falls relatively far", "the site's score falls relatively little", "the site's score doesn't fall"
)
_HELP_LOST = Clause(
    "the change harms nearby motifs",
    "the change harms nearby motifs only a little",
    "the change does nearby motifs no harm",
)
_HELP_GAINED = Clause("its motifs improve", "its motifs improve only a little", "its motifs don't improve")
_DISTANCE = Clause("the rival is further from the normal site", "the rival is closer to the normal site")
_IN_INTRON = Clause("the rival is in the intron", "the rival is in the exon")
_CUT_SHORT = Clause("the exon is cut short", "")
_EXON_LIKE = Clause("its sequence is more like an exon's", "its sequence is less like an exon's")
_GAIN = Clause("the pseudoexon gains more strength", "the pseudoexon gains less strength")
# Terms with the same words are summed, and the first of them chooses which words are said.
TERMS = {
    "drop in the signal, damped": _FALL,
    "drop in the signal": _FALL,
    "rise in the signal, damped": _FALL,
    "drop in the acceptor's signal": _FALL,
    "signal that is left": _strength("the site"),
    "signal": _strength("the site"),
    "context": _surroundings("the site"),
    "loss of exonic motifs": _HELP_LOST,
    "loss of exonic motifs, damped": _HELP_LOST,
    "drop in the context": _HELP_LOST,
    "drop in the context, damped": _HELP_LOST,
    "drop in the acceptor's context": _HELP_LOST,
    "drop in the sites' contexts": _HELP_LOST,
    "signal of the exon's acceptor": _strength("the exon's acceptor"),
    "signal of the exon's donor": _strength("the exon's donor"),
    "context of the exon's acceptor": _surroundings("the exon's acceptor"),
    "context of the exon's donor": _surroundings("the exon's donor"),
    "strongest rival's lead": Clause("another site is better placed to take over", "no site is as ready to take over"),
    "change is in the exon": Clause("the change is in the exon", "the change is in the intron"),
    "pyrimidines lost from the tract": Clause("the tract loses pyrimidines", "", "the tract loses no pyrimidine"),
    "bases lost from the tract's run of T": Clause(
        "the tract's run of T gets shorter", "", "the tract's run of T gets no shorter"
    ),
    "rival's signal": _strength("the rival"),
    "its rise, damped": Clause("the rival's score rises more", "the rival's score rises less"),
    "rival is new": Clause("the rival is new", "the rival was there before"),
    "normal site's signal": _strength("the normal site"),
    "rival's context": _surroundings("the rival"),
    "normal site's context": _surroundings("the normal site"),
    "distance, doublings": _DISTANCE,
    "distance, hundreds of bases": _DISTANCE,
    "rival is in the intron": _IN_INTRON,
    "distance into the intron, doublings": _IN_INTRON,
    "exon would be under 50 bases, doublings": Clause(
        "the exon would be very short", "", "the exon would be long enough"
    ),
    "motifs that the exon would gain": Clause(
        "the new exon would have better motifs", "the new exon would have poorer motifs"
    ),
    "rival begins with GC": Clause("the rival begins with GC", "the rival begins with GT"),
    "rival's branch points": _strength("the rival's branch point"),
    "drop in the branch points' bits, damped": Clause(
        "the branch point's score falls relatively far", "the branch point's score falls relatively little"
    ),
    "bits that are left": _strength("the branch point"),
    "share of the branch points that lie before it": Clause(
        "the AG more surely follows the branch point", "the AG may come before the branch point"
    ),
    "distance from the acceptor, tens of bases": Clause(
        "the AG is further from the exon", "the AG is closer to the exon"
    ),
    "acceptor's signal": _strength("the acceptor"),
    "donor's signal": _strength("the donor"),
    "acceptor's context": _surroundings("the acceptor"),
    "donor's context": _surroundings("the donor"),
    "exon's motifs, for each 10 bases": Clause(
        "the exon is richer in helpful motifs", "the exon is poorer in helpful motifs"
    ),
    "exon's length, doublings": Clause("the exon is longer", "the exon is shorter"),
    "exon is cut to under 60 bases, halvings": _CUT_SHORT,
    "exon is cut to under 40 bases, halvings": _CUT_SHORT,
    "its strength as an exon": _EXON_LIKE,
    "weight gained by all such exons, bits": _GAIN,
    "share of its weight that is new, bits": _GAIN,
    "signal of its weaker site": Clause("both of its sites score higher", "one of its sites scores lower"),
    "rise in the donor's signal, damped": Clause("its donor's score rises", "", "its donor's score doesn't rise"),
    "rise in the acceptor's signal, damped": Clause(
        "its acceptor's score rises", "", "its acceptor's score doesn't rise"
    ),
    "gain of exonic motifs": _HELP_GAINED,
    "rise in the contexts": _HELP_GAINED,
}
EVIDENCE = {
    "strong": "strong evidence for an effect on splicing",
    "moderate": "moderate evidence for an effect on splicing",
    "supporting": "supporting evidence for an effect on splicing",
    "none": "no evidence either way",
    "supporting_against": "supporting evidence against an effect on splicing",
    "moderate_against": "moderate evidence against an effect on splicing",
}
REGIONS = {
    "donor": "in a donor",
    "acceptor": "in an acceptor",
    "exon": "inside an exon",
    "intron": "in an intron, near an exon",
    "deep": "deep in an intron",
}
CALLS = {
    "likely": "Likely to alter splicing",
    "uncertain": "Uncertain whether it alters splicing",
    "unlikely": "Unlikely to alter splicing",
}
STATUSES = {
    "no_gene": "it lies in no gene of the annotation",
    "outside_transcript": "it lies outside the transcripts that were chosen; --transcripts all judges the others",
    "no_intron": "the transcript has no intron",
    "minor_intron": "it is near the end of a minor (U12) intron, whose signals the model doesn't know",
    "exon_duplicated": "it repeats a donor and an acceptor, and the model can't tell if the extra exon is used",
    "ambiguous_base": "the genome has an unknown base in the site",
    "ambiguous_allele": "the allele has an unknown base",
}
LIMITS = (
    "This is a prediction for research use, not a diagnosis. Only an RNA assay shows what a variant does.",
    "It knows nothing of tissue, of how much of the RNA is affected, or of other variants on the same chromosome.",
    "The kind of outcome is less sure than the call, and a kept intron is seldom foreseen.",
)
