"""All that is known of one variant. The JSON, the sentences and the figures are made from these and nothing else.

docs/reference/variant-output.md gives each field's meaning. A position is a base of the contig, counted from 1.
"""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, NamedTuple

from splicesite.variants.prediction.writing import Prediction

# The summary's columns that a transcript's entry in the JSON begins with.
_SUMMARY_KEYS = (
    *Prediction._fields[Prediction._fields.index("gene") : Prediction._fields.index("nearby")],
    *("note", "region", "hgvs_r", "hgvs_p", "decay", "protein_lost", "probability_decay"),
)


class Span(NamedTuple):
    """Two positions in the transcript's order, so on the minus strand the first is the larger."""

    first: int
    last: int


@dataclass
class Exon:
    number: int
    span: Span
    hgvs: list[str]


@dataclass
class Location:
    """`changed` is all that the change can slide over, and `exons` are those near it."""

    strand: str
    n_exons: int
    changed: Span
    exons: list[Exon]


@dataclass
class LikelihoodRatio:
    value: float | None
    among: str
    band: list[float] | None
    training: list[float]
    test: list[float]


@dataclass
class WeighedTerm:
    name: str
    value: float
    typical: float
    bits: float
    is_assumed: bool


@dataclass
class Motif:
    word: str
    role: str
    change: str
    span: Span
    bits: float


@dataclass
class ContextMotif:
    site: str
    term: str
    bits: float


@dataclass
class WeighedEvent:
    """Its log2 odds are its `baseline` plus its terms' bits. `part` is its submodel's name."""

    part: str
    mechanism: str
    exon: int
    sites: list[str]
    probability: float
    baseline: float
    motifs: list[Motif]
    context_motifs: list[ContextMotif]
    terms: list[WeighedTerm]


ReasonKind = Literal[
    "deletes_exons",
    "abolishes_site",
    "shifts_site",
    "donor_becomes_gc",
    "weakens_site",
    "shortens_tract",
    "weakens_site_motifs",
    "near_site",
    "weakens_branch_point",
    "moves_branch_point",
    "creates_rival",
    "strengthens_rival",
    "removes_enhancer",
    "creates_silencer",
    "shortens_exon",
    "weakens_exon_motifs",
    "in_weak_exon",
    "creates_pseudoexon_site",
    "strengthens_pseudoexon_site",
    "in_pseudoexon",
    "near_pseudoexon",
]


@dataclass
class Reason:
    """What a variant does that matters to its verdict. A pseudoexon's `exon` is the one before it."""

    kind: ReasonKind
    exon: int
    site: str | None = None
    # The name of a rival, of a pseudoexon's site, or of a branch point.
    at: str | None = None
    motif: str | None = None
    last_exon: int | None = None


@dataclass
class Score:
    """A window with an unknown base has no sequence, and a minor intron's site no bits."""

    sequence: str | None = None
    bits: float | None = None
    percentile: float | None = None


@dataclass
class Site:
    """`position` is that of the G of its GT or AG. `before` and `after` are None where the site doesn't exist."""

    site: str
    position: int
    hgvs: str
    role: str
    exon: int | None
    before: Score | None
    after: Score | None
    # It is the transcript's and changes, or a reason is about it, or an outcome that is told uses it.
    matters: bool

    @property
    def bits_before(self) -> float | None:
        return self.before.bits if self.before else None

    @property
    def bits_after(self) -> float | None:
        return self.after.bits if self.after else None


@dataclass
class Protein:
    reach: str
    hgvs_p: str | None
    first_codon: int | None
    new_stop_codon: int | None
    residue_change: int | None
    decay: bool | None
    protein_lost: float | None
    consequence: str | None
    next_start_codon: int | None


@dataclass
class SplicedAs:
    """One way to splice the transcript. `new_ends` names the first or last base of an exon that has a new one."""

    outcome: str
    probability: float
    exon: int | None
    new_ends: dict[str, str]
    length_change: int
    frame: str | None
    lost_end: str | None
    hgvs_r: str
    protein: Protein
    exons: list[Span]
    skipped_exons: list[int]


@dataclass
class ListedOutcome(SplicedAs):
    isoforms: list[str]
    reads: int | None
    # Its probability if splicing is altered. Splicing as usual has none.
    share: float | None


@dataclass
class Coverage:
    """The junction files' reads that splice one intron as usual, and those that splice any of the transcript's."""

    intron: int
    reads: int
    transcript_reads: int


@dataclass
class RescueSite:
    """Another GT or AG that would keep the frame. `score` is its signal's bits."""

    length_change: int
    score: float | None


@dataclass
class Column:
    """A base of the reference, an inserted base, or the middle of a long change."""

    position: int | None
    hgvs: str | None
    exon: int | None
    ref: str
    alt: str
    # For each other base, the probability that it alters splicing. Only figures need them.
    substitutions: dict[str, float] | None = None


@dataclass
class Landmark:
    name: str
    span: Span


@dataclass
class Bases:
    columns: list[Column]
    landmarks: list[Landmark]


@dataclass
class Bp4Facts:
    changes_protein: bool


@dataclass
class SiteOfExon:
    site: str
    exon: int


@dataclass
class Bp7Facts:
    kind: str | None
    splice_regions: list[SiteOfExon]


@dataclass
class Pvs1Facts:
    is_in_core: bool
    consequences: dict[str, float]
    exon: int
    n_other_transcripts: int
    transcripts_without_exon: list[str]
    cautions: list[str]


@dataclass
class ComparedVariant:
    """A classified variant at the same site, with its own prediction."""

    pos: int
    ref: str
    alt: str
    id: str
    classification: str
    review: str
    conflict: str
    hgvs_c: str
    relation: str
    probability: float
    outcome: SplicedAs | None
    is_same_outcome: bool | None
    is_ours_as_strong: bool
    changes_protein: bool
    # Its call is likely, or else its prediction is evidence for an effect.
    alters_splicing: bool = False


@dataclass
class Ps1Facts:
    file: str
    variants: list[ComparedVariant]
    n_ref_mismatches: int


@dataclass
class Guideline:
    bp4: Bp4Facts
    bp7: Bp7Facts
    pvs1: Pvs1Facts
    ps1: Ps1Facts | None = None


@dataclass
class Explanation:
    """What lies behind a verdict. `outcomes` has the altered ones, likeliest first, and then splicing as usual."""

    call: str
    probability: float
    likelihood_ratio: LikelihoodRatio
    evidence: list[WeighedEvent]
    sites: list[Site]
    outcomes: list[ListedOutcome]
    other_outcomes: float
    guideline: Guideline
    sequence: Bases
    # The first is what leads to the likeliest outcome. An unlikely call has none.
    reasons: list[Reason]
    rescue_sites: list[RescueSite]
    # Beside a broken site, if it is not among the outcomes. Its probability is not known, and is given as 0.
    if_intron_retained: SplicedAs | None
    coverage: Coverage | None

    @property
    def usual(self) -> ListedOutcome | None:
        """None if the variant deletes a site, and so leaves no usual way to splice."""
        return self.outcomes[-1] if self.outcomes[-1].outcome == "normal" else None

    @property
    def altered(self) -> list[ListedOutcome]:
        return [outcome for outcome in self.outcomes if outcome.outcome != "normal"]


@dataclass
class Finding:
    """A variant in one transcript: its row of the summary, where it lies in it, and what is behind its verdict."""

    row: Prediction
    location: Location | None = None
    explanation: Explanation | None = None

    def to_json(self) -> dict[str, Any]:
        # In this JSON, `evidence` has always been the list of events, and `likelihood_ratio` an object.
        entry: dict[str, Any] = {key: getattr(self.row, key) for key in _SUMMARY_KEYS} | {"strength": self.row.evidence}
        if self.explanation:
            entry["likelihood_ratio"] = None
        if self.location:
            entry |= asdict(self.location) | {"outcomes": []}
        if not self.explanation:
            return entry | {"rescue_sites": []}
        entry |= asdict(self.explanation)
        for column in entry["sequence"]["columns"]:
            if column["substitutions"] is None:
                del column["substitutions"]
        return entry


@dataclass
class Answer:
    """For one name. With no `transcripts`, the `message` says why it could not be placed."""

    name: str
    status: str
    message: str
    warning: str
    chrom: str | None
    pos: int | None
    ref: str | None
    alt: str | None
    hgvs_g: str | None = None
    transcripts: list[Finding] = field(default_factory=list)


@dataclass
class Setting:
    """What every answer rests on."""

    version: str
    genome: str
    assembly: str | None
    annotation: str | None
    exon_model: str
    is_calibrated: bool
    variant_model: str
    cutoffs: dict[str, float]
    cutoffs_by_region: dict[str, dict[str, float]]
    prior: dict[str, float]
