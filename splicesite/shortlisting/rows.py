"""Which predicted alleles are listed, with what second alleles, and in what order."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from splicesite.formats.vcf.genotypes import SampleColumns
from splicesite.shortlisting.annotations import IMPACTS, ByGene, is_pathogenic
from splicesite.shortlisting.family import Carried, phase
from splicesite.shortlisting.filters import Filters, RareAllele
from splicesite.support.public import public
from splicesite.variants.prediction.writing import Prediction

_MIN_SPLICEAI = 0.2
# A VCF with no frequencies or no samples can have thousands in one gene.
_MOST_SECOND_ALLELES = 20
# With these there is no verdict because there is nothing to judge: no allele, no transcript or no intron.
_NOTHING_TO_JUDGE = ("placeholder", "no_alt", "same_as_ref", "spanning_deletion", "outside_transcript", "no_intron")
_OFF_THE_GENOME = ("unknown_contig", "outside_contig", "contig_mismatch")
# Why a row is listed. Of a gene's transcripts, the one with the earliest reason is shown.
_REASONS = ("call", "spliceai", "no_verdict")


@public
class Candidate(NamedTuple):
    """A sample, an allele that it carries and a gene: a row of `shortlist`. A field that doesn't apply is None.

    Attributes
    ----------
    sample : str
        The sample's name.
    rank : int
        The row's place among that sample's, from 1.
    gene : str
        The gene's name.
    transcript : str
        Of the gene's chosen transcripts, the one with the highest probability.
    hgvs_c : str
        The variant's HGVS name on that transcript.
    probability : float
        The chance that the transcript's splicing is altered.
    call : str
        "likely", "uncertain" or "unlikely".
    evidence : str
        The strength of the evidence for or against altered splicing.
    outcome : str
        The likeliest altered product, or "normal" if the call is "unlikely".
    hgvs_p : str
        The HGVS name of that product's protein.
    zygosity : str
        "het", "hom" or "hemi".
    inheritance : str
        "de_novo", "maternal", "paternal", "both" or "either".
    second_allele : str
        The sample's other notable alleles in the gene, each with "trans", "cis" or "unphased".
    frequency : float
        The highest of the allele's frequencies in the VCF.
    spliceai : float
        The VCF's largest delta score for the allele and gene.
    known : str
        The allele's classification among the known variants.
    chrom : str
        The contig, as in the VCF.
    pos : int
        The position of `ref`, counted from 1.
    ref : str
        The reference allele.
    alt : str
        The other allele.
    genotype : str
        The sample's GT.
    filter : str
        The record's FILTER.
    status : str
        "ok", or why there is no verdict.
    note : str
        Anything else that a reader should know, in words.
    reason : str
        Why the row is listed: "call", "spliceai" or "no_verdict".
    """

    sample: str | None
    rank: int
    gene: str | None
    transcript: str | None
    hgvs_c: str | None
    probability: float | None
    call: str | None
    evidence: str | None
    outcome: str | None
    hgvs_p: str | None
    zygosity: str | None
    inheritance: str | None
    second_allele: str | None
    frequency: float | None
    spliceai: float | None
    known: str | None
    chrom: str
    pos: int
    ref: str
    alt: str
    genotype: str | None
    filter: str
    status: str
    note: str | None
    reason: str


@dataclass(frozen=True, slots=True)
class _Finding:
    """An allele in a gene that is listed, or that could be a second allele. `row` lacks what depends on the sample."""

    row: Candidate
    line: int
    # What makes it worth naming as a second allele.
    merit: str
    # Among second alleles, the lowest is named first.
    precedence: tuple[bool, float, float]


class Findings:
    """Keeps the few alleles that matter, and only their carriers' genotypes."""

    def __init__(self, filters: Filters) -> None:
        self._filters, self._family = filters, filters.family
        self._by_sample: dict[int, list[tuple[_Finding, Carried]]] = defaultdict(list)
        # The alleles that are in a gene, that are listed, that are listed for each reason, and that have no place.
        self.counts: Counter[str] = Counter()

    def add(self, allele: RareAllele, predictions: Sequence[Prediction]) -> None:
        """`predictions` are the allele's rows of the summary."""
        self.counts["off_the_genome"] += predictions[0].status in _OFF_THE_GENOME
        _, pos, _, ref, alts, _, passed, _ = allele.before_info.split(b"\t")
        line, panel = predictions[0].line or 0, self._filters.panel
        scores, impacts = self._filters.annotations.by_gene(allele.info, ref, alts.split(b","), allele.rank, line)
        by_gene = _by_gene(predictions, scores)
        genes = [gene for gene in by_gene if gene]
        searched = genes if allele.is_in_panel else []
        if panel and not allele.is_in_region:
            searched = [gene for gene in searched if gene in panel.genes]
        self.counts["in_gene"] += bool(searched)
        findings = []
        for gene in genes:
            scored_as = _name_in(scores, gene, by_gene)
            score = scores.get(scored_as)
            best = min(by_gene[gene], key=lambda row: _order(_reason(row, score), row.probability))
            reason = _reason(best, score)
            impact = int(impacts.get(_name_in(impacts, gene, by_gene), 0))
            if not (reason or impact or is_pathogenic(allele.known)):
                continue
            renamed = f"SpliceAI's score is for {scored_as}." if scored_as != gene else ""
            # The predictions' own columns are taken here, and nowhere else.
            row = Candidate._make(getattr(best, name, None) for name in Candidate._fields)._replace(
                gene=gene,
                frequency=allele.frequency,
                spliceai=score,
                known=allele.known,
                filter=passed.decode(errors="replace"),
                note=_sentences(best.note, renamed),
                reason=reason if gene in searched else "",
            )
            listing = reason and ("shortlisted" if gene in searched else "would be shortlisted")
            merits = [allele.known, IMPACTS.get(impact), listing, "" if gene in searched else "outside the panel"]
            precedence = not is_pathogenic(allele.known), -impact, -(row.probability or 0)
            findings.append(_Finding(row, line, ", ".join(filter(None, merits)), precedence))
        if reasons := {finding.row.reason for finding in findings} - {""}:
            self.counts.update(["listed", min(reasons, key=_REASONS.index)])
        if findings:
            columns = SampleColumns(allele.after_info)
            for sample in allele.carriers:
                carried = self._family.carried(columns, sample, allele.rank + 1, allele.contig, int(pos))
                self._by_sample[sample] += [(finding, carried) for finding in findings]

    def rows(self) -> Iterator[Candidate]:
        for sample in self._family.chosen:
            in_gene = defaultdict(list)
            for finding, carried in sorted(self._by_sample[sample], key=lambda pair: pair[0].precedence):
                in_gene[finding.row.gene].append((finding, carried))
            listed = [pair for pair in self._by_sample[sample] if pair[0].row.reason]
            listed.sort(key=lambda pair: _rank_key(pair[0].row))
            for rank, (finding, carried) in enumerate(listed, 1):
                others = dict.fromkeys(_second_alleles(finding, carried, in_gene[finding.row.gene]))
                yield finding.row._replace(
                    sample=self._family.names[sample] if self._family.names else None,
                    rank=rank,
                    zygosity=carried.zygosity,
                    inheritance=carried.inheritance,
                    second_allele="; ".join(others) or None,
                    genotype=carried.genotype,
                    note=_sentences(finding.row.note, carried.note),
                )


def _by_gene(predictions: Sequence[Prediction], scores: ByGene) -> dict[str, list[Prediction]]:
    """A high SpliceAI score that no gene of ours can take gets a row of its own."""
    by_gene = defaultdict(list)
    for row in predictions:
        if row.gene:
            by_gene[row.gene].append(row)
    if by_gene.keys() <= scores.keys():
        first = predictions[0]
        bare = Prediction._make([None] * len(Prediction._fields))
        bare = bare._replace(chrom=first.chrom, pos=first.pos, ref=first.ref, alt=first.alt)
        ours = f"The annotation puts the allele in {', '.join(by_gene)}." if by_gene else first.note
        bare = bare._replace(note=_sentences("The gene and the score are SpliceAI's.", ours))
        for gene, score in scores.items():
            if gene not in by_gene and score >= _MIN_SPLICEAI:
                by_gene[gene].append(bare._replace(status="no_gene" if first.gene else first.status))
    return by_gene


def _name_in(values: ByGene, gene: str, genes: Collection[str]) -> str:
    """Symbols change. So a gene that the VCF doesn't name takes the highest value that is for none of our `genes`."""
    if gene in values:
        return gene
    return max((name for name in values if name not in genes), key=values.__getitem__, default=gene)


def _reason(row: Prediction, spliceai: float | None) -> str:
    """One of _REASONS, or "" if the row is not to be listed."""
    if row.call in ("likely", "uncertain"):
        return "call"
    if (spliceai or 0) >= _MIN_SPLICEAI:
        return "spliceai"
    return "no_verdict" if row.call is None and row.status not in _NOTHING_TO_JUDGE else ""


def _order(reason: str, probability: float | None) -> tuple[int, float]:
    return (*_REASONS, "").index(reason), -(probability or 0)


def _rank_key(row: Candidate) -> tuple[bool, float, float]:
    return row.probability is None, -(row.probability or 0), -(row.spliceai or 0)


def _second_alleles(ours: _Finding, carried: Carried, in_gene: list[tuple[_Finding, Carried]]) -> Iterator[str]:
    one = ours.row
    for rank, (finding, other_carried) in enumerate(in_gene):
        if rank > _MOST_SECOND_ALLELES:
            yield f"and more, of {len(in_gene) - 1:,} in all"
            return
        other = finding.row
        is_same_place = (one.chrom, one.pos, one.ref) == (other.chrom, other.pos, other.ref)
        is_repeated = is_same_place and one.alt == other.alt and (finding.line == ours.line or one.alt.isalpha())
        # All spellings of an allele have one name. Two of them are two alleles only if each has a copy to itself.
        is_respelt = one.hgvs_c and (one.transcript, one.hgvs_c) == (other.transcript, other.hgvs_c)
        is_opposite = carried.zygosity == other_carried.zygosity == "het" and phase(carried, other_carried) == "trans"
        if (is_repeated or is_respelt) and not is_opposite:
            continue
        # Two ALTs of one record, even if it has been split, can't be on one copy.
        are_rivals = finding.line == ours.line or (is_same_place and len(one.ref) == len(one.alt) == len(other.alt))
        relation = "trans" if are_rivals and carried.zygosity else phase(carried, other_carried)
        name = other.hgvs_c or f"{other.chrom}-{other.pos}-{other.ref}-{other.alt}"
        yield f"{name} ({relation}, {finding.merit})"


def _sentences(*texts: str | None) -> str | None:
    return " ".join(filter(None, texts)) or None
