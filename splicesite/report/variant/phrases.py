"""The plain words for the variant model's parts, terms, calls and statuses."""

PARTS = {
    "broken donor": "It breaks the donor of exon {exon}",
    "broken acceptor": "It breaks the acceptor of exon {exon}",
    "weakened donor": "It changes the donor of exon {exon}",
    "weakened acceptor": "It changes the acceptor of exon {exon}",
    "motifs after the donor": "It changes motifs in the intron after exon {exon}",
    "motifs before the acceptor": "It changes motifs in the intron before exon {exon}",
    "rival donor": "It makes or strengthens a donor at {0}, a rival to that of exon {exon}",
    "rival acceptor": "It makes or strengthens an acceptor at {0}, a rival to that of exon {exon}",
    "branch point": "It weakens the branch point before exon {exon}",
    "new AG": "It puts a new AG in the way of the acceptor of exon {exon}",
    "exonic motifs": "It changes motifs inside exon {exon}",
    "pseudoexon": "It strengthens a possible pseudoexon in intron {exon}, between sites at {0} and {1}",
    "latent pseudoexon": "It lies at a possible pseudoexon in intron {exon}, between sites at {0} and {1}",
}


def _strength(what: str) -> tuple[str, str]:
    return f"{what} is strong", f"{what} is weak"


def _surroundings(what: str) -> tuple[str, str]:
    return f"the motifs around {what} favour it", f"the motifs around {what} give it little help"


_FALL = "the site's score falls a long way", "the site's score falls little or not at all"
_MOTIFS_LOST = "helpful motifs are lost", "few helpful motifs are lost"
_MOTIFS_GAINED = "helpful motifs are gained", "few helpful motifs are gained"
# What to say if a term's value is above its typical one, and if it is below. Terms with the same words are summed.
TERMS = {
    "drop in the signal, damped": _FALL,
    "drop in the signal": _FALL,
    "rise in the signal, damped": ("the site's score rises", "the site gains nothing"),
    "signal that is left": ("the site stays strong", "the site is left weak"),
    "signal": _strength("the site"),
    "context": _surroundings("the site"),
    "drop in the context": _MOTIFS_LOST,
    "drop in the context, damped": _MOTIFS_LOST,
    "drop in the acceptor's context": _MOTIFS_LOST,
    "drop in the sites' contexts": _MOTIFS_LOST,
    "loss of exonic motifs": _MOTIFS_LOST,
    "signal of the exon's acceptor": _strength("the exon's acceptor"),
    "signal of the exon's donor": _strength("the exon's donor"),
    "context of the exon's acceptor": _surroundings("the exon's acceptor"),
    "context of the exon's donor": _surroundings("the exon's donor"),
    "strongest rival's lead": ("another site nearby could take its place", "no site nearby could take its place"),
    "change is in the exon": ("the change is in the exon", "the change is in the intron"),
    "pyrimidines lost from the tract": ("the tract loses pyrimidines", "the tract keeps its pyrimidines"),
    "rival's signal": _strength("the rival"),
    "its rise, damped": ("the rival gains much", "the rival gains little"),
    "normal site's signal": ("the normal site stays strong", "the normal site is left weak"),
    "rival's context": _surroundings("the rival"),
    "normal site's context": _surroundings("the normal site"),
    "distance, doublings": ("the rival is far from the normal site", "the rival is close to the normal site"),
    "rival is in the intron": ("the rival is in the intron", "the rival is in the exon"),
    "exon would be under 50 bases, doublings": ("the exon would be very short", "the exon would be long enough"),
    "drop in the branch points' bits, damped": (
        "the branch point's score falls a long way",
        "the branch point's score falls only a little",
    ),
    "bits that are left": ("the branch point is strong", "the branch point is weak"),
    "share of the branch points that lie before it": ("it follows the branch point", "it may precede the branch point"),
    "distance from the acceptor, tens of bases": ("it is far from the acceptor", "it is close to the acceptor"),
    "acceptor's signal": _strength("the acceptor"),
    "donor's signal": _strength("the donor"),
    "acceptor's context": _surroundings("the acceptor"),
    "donor's context": _surroundings("the donor"),
    "exon's motifs, for each 10 bases": ("the exon is rich in exonic motifs", "the exon is poor in exonic motifs"),
    "exon's length, doublings": ("the exon is long", "the exon is short"),
    "weight gained by all such exons, bits": (
        "it then looks much more like an exon",
        "it still looks little like an exon",
    ),
    "rise in the donor's signal, damped": ("its donor gains", "its donor doesn't gain"),
    "rise in the acceptor's signal, damped": ("its acceptor gains", "its acceptor doesn't gain"),
    "rise in the contexts": _MOTIFS_GAINED,
    "gain of exonic motifs": _MOTIFS_GAINED,
    "loss of exonic motifs, damped": _MOTIFS_LOST,
    "bases lost from the tract's run of T": ("the tract's run of T is shortened", "the tract keeps its run of T"),
    "drop in the acceptor's signal": _FALL,
    "distance, hundreds of bases": ("the rival is far from the normal site", "the rival is close to the normal site"),
    "distance into the intron, doublings": ("the rival is far into the intron", "the rival is not far into the intron"),
    "motifs that the exon would gain": (
        "the new exon would be richer in enhancers",
        "the new exon would be poorer in enhancers",
    ),
    "rival is new": ("the rival did not exist before", "the rival was there before"),
    "rival begins with GC": ("the rival begins with GC", "the rival begins with GT"),
    "rival's branch points": ("the rival has a good branch point", "the rival has a poor branch point"),
    "exon is cut to under 60 bases, halvings": ("the exon is left very short", "the exon is left long enough"),
    "exon is cut to under 40 bases, halvings": ("the exon is left very short", "the exon is left long enough"),
    "share of its weight that is new, bits": ("most of its strength is new", "most of its strength was there before"),
    "its strength as an exon": ("its sequence is like an exon's", "its sequence is little like an exon's"),
    "signal of its weaker site": ("both its sites are strong", "one of its sites is weak"),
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
