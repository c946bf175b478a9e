"""The public function, and its results as rows, a table or a page."""

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from splicesite.exon_model.loading import AnyModel
from splicesite.formats.columns import safe_cell
from splicesite.formats.files.output import Table, open_output, split_name
from splicesite.formats.files.text import StrPath, as_list, display_name
from splicesite.formats.vcf.reader import VcfReader
from splicesite.hgvs.placing import Placed, place
from splicesite.reference.defaults import MIN_INTRON
from splicesite.reference.reference import Reference
from splicesite.shortlisting import MAX_FREQUENCY
from splicesite.shortlisting.annotations import Classifications, VcfAnnotations
from splicesite.shortlisting.family import Family
from splicesite.shortlisting.filters import Filters, Panel
from splicesite.shortlisting.rows import Candidate, Findings
from splicesite.support.errors import InputError, UsageError
from splicesite.support.frames import to_frame
from splicesite.support.progress import Progress, silent
from splicesite.variants.alleles.checker import CheckedAlleles
from splicesite.variants.annotate import predict
from splicesite.variants.explanation.known_variants import KnownVariants
from splicesite.variants.job import Job, make_predictor

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger(__name__)

_TABLE = Table("shortlist", ("rank", "probability", "frequency", "spliceai", "pos"))
# The page explains each sample's first rows, up to a limit for the whole page.
_EXPLAINED_A_SAMPLE, _MOST_EXPLAINED = 5, 20
# Among fewer, it is no surprise if most are new to the population.
_MANY_ALLELES = 100


def shortlist(
    vcf: StrPath,
    model: AnyModel | StrPath = "human",
    *,
    genome: StrPath,
    annotation: StrPath | None = None,
    aliases: StrPath | None = None,
    transcripts: StrPath = "mane",
    junctions: Sequence[StrPath] = (),
    known: StrPath | None = None,
    samples: str | Sequence[str] = (),
    genes: StrPath | Sequence[StrPath] | None = None,
    max_frequency: float = MAX_FREQUENCY,
    frequency_fields: str | Sequence[str] = (),
    ped: StrPath | None = None,
    keep_filtered: bool = False,
    min_intron: int = MIN_INTRON,
    jobs: int = 1,
    progress: Progress = silent,
) -> "Shortlist":
    """List, for each sample, the rare alleles that may alter splicing, the likeliest first.

    Parameters
    ----------
    vcf : str or path
        The calls of a patient, a family or a cohort.
    model : ExonModel, str or path
        The exon model, as for `predict`.
    genome : str or path
        The genome, as for `predict`.
    annotation : str or path, optional
        The genome's genes.
    aliases : str or path, optional
        Other names of the contigs.
    transcripts : str or path
        Which transcripts are predicted: "mane", "all" or a file of ids.
    junctions : sequence of paths
        Counts of junctions from RNA-seq, which re-rank the outcomes.
    known : str or path, optional
        A VCF of classified variants. An allele that it calls pathogenic is never dropped for its frequency.
    samples : str or sequence of str
        By default, the affected people of `ped`, or else every sample.
    genes : str, path or sequence of those, optional
        A panel: symbols, files of them, or BED files.
    max_frequency : float
        An allele with a higher frequency is dropped. One with no frequency is kept.
    frequency_fields : str or sequence of str
        INFO keys or fields of VEP's CSQ, of which the highest counts. By default, the usual names for gnomAD's.
    ped : str or path, optional
        The family, as a PED file.
    keep_filtered : bool
        Also take records whose FILTER is not "PASS" or ".".
    min_intron : int
        Shorter gaps between exons are not introns.
    jobs : int
        How many cores predict. The results don't depend on it.
    progress : callable
        Shows how far the work has come, as in `train`.

    Returns
    -------
    Shortlist
        An iterable of `Candidate`, which also has `write` and `to_frame`. The VCF is not read until it is used.
    """
    if not 0 <= max_frequency <= 1:
        raise UsageError("the highest frequency must be from 0 to 1")
    predictions = predict(
        vcf,
        model,
        genome=genome,
        annotation=annotation,
        aliases=aliases,
        transcripts=transcripts,
        junctions=junctions,
        min_intron=min_intron,
        jobs=jobs,
        progress=progress,
    )
    panel = None if genes is None else as_list(genes)
    case = _Case(known, ped, as_list(samples), panel, as_list(frequency_fields), max_frequency, keep_filtered)
    return Shortlist(predictions._job, case)


@dataclass(frozen=True)
class _Case:
    known: StrPath | None
    ped: StrPath | None
    samples: list[str]
    genes: list[StrPath] | None
    frequency_fields: list[str]
    max_frequency: float
    keep_filtered: bool


@dataclass(frozen=True)
class _Search:
    """A finished search, whose files are still open."""

    known: KnownVariants | None
    filters: Filters
    findings: Findings
    # How many alleles each filter left.
    steps: dict[str, int]
    warnings: list[str]


class Shortlist:
    """What `shortlist` returns. Iterate over it for `Candidate` tuples, or `write` it.

    It reads its input each time that it is used.
    """

    def __init__(self, job: Job, case: _Case) -> None:
        self._job, self._case = job, case
        self._inputs = [*job.inputs, case.known, case.ped, *(case.genes or [])]
        self._counts: Counter[str] = Counter()

    @property
    def counts(self) -> Counter[str]:
        """The alleles at each step of the last use: alleles, passed, in_panel, rare, carried, in_gene and listed."""
        return self._counts

    def __iter__(self) -> Iterator[Candidate]:
        with self._search() as search:
            yield from search.findings.rows()

    def to_frame(self) -> "DataFrame":
        """The rows as a pandas table, with the fields of `Candidate` as its columns."""
        return to_frame(self, Candidate._fields)

    def write(self, path: StrPath, command: str = "") -> None:
        """Write the results as the `shortlist` command does.

        Parameters
        ----------
        path : str or path
            The file, or "-" for standard output. Its name can ask for CSV, a workbook or a page, in place of TSV.
        command : str
            What a page records as the command that made it.
        """
        is_page = split_name(path)[0] in (".html", ".htm")
        with open_output(path, self._inputs, None if is_page else _TABLE) as write, self._search() as search:
            if is_page:
                write(self._page(search, command))
                return
            write("\t".join(Candidate._fields).encode() + b"\n")
            for row in search.findings.rows():
                write("\t".join(map(_cell, Candidate._fields, row)).encode(errors="replace") + b"\n")

    @contextmanager
    def _search(self) -> Iterator[_Search]:
        job, case = self._job, self._case
        if list(map(str, self._inputs)).count("-") > 1:
            raise UsageError("only one input can be standard input")
        with job.source() as source, job.open(source) as opened:
            vcf, reference = opened.reader, opened.reference
            if not isinstance(vcf, VcfReader):
                raise InputError("this is not a VCF; annotate takes a list or a table of variants", vcf.name)
            family = Family(vcf, reference, case.samples, case.ped)
            annotations = VcfAnnotations(vcf, case.frequency_fields, has_samples=bool(family.names))
            predictor, writer = opened.predictor(), opened.prediction_writer()
            panel = None if case.genes is None else Panel(case.genes, reference)
            known = None if case.known is None else KnownVariants(case.known, reference)
            classified = None if known is None else Classifications(known, reference)
            filters = Filters(
                vcf, reference, family, annotations, panel, classified, case.max_frequency, case.keep_filtered
            )
            findings = Findings(filters)

            def finish(alleles: CheckedAlleles) -> tuple[list[tuple[Any, ...]], Counter[str]]:
                return writer.values(predictor(alleles)), Counter()

            for values in opened.results(finish, True, filters.batches(opened.checks)):
                by_allele = defaultdict(list)
                for row in map(writer.row, values):
                    by_allele[row.line or 0, row.alt or ""].append(row)
                for key, rows in by_allele.items():
                    if allele := filters.waiting.pop(key, None):  # the record's other ALTs were predicted too
                        findings.add(allele, rows)
            self._counts = filters.counts + findings.counts
            search = _Search(known, filters, findings, _steps(filters, self._counts), _warnings(filters, findings))
            for warning in search.warnings:
                log.warning("%s", warning)
            for step, count in search.steps.items():
                log.info("%s: %s.", step, f"{count:,}")
            yield search

    def _page(self, search: _Search, command: str) -> bytes:
        from splicesite.report.templating import templates
        from splicesite.report.variant.page import page_values
        from splicesite.variants.explanation.describer import Describer

        job, case, reference = self._job, self._case, search.filters.reference
        rows = list(search.findings.rows())
        top = sorted((row for row in rows if row.rank <= _EXPLAINED_A_SAMPLE and row.call), key=lambda row: row.rank)
        placed = dict.fromkeys(filter(None, (_placed(row, reference) for row in top[:_MOST_EXPLAINED])))
        # With "all", the predictor would pass over the transcript that each variant is given here.
        predictor = make_predictor(reference, job.models, "mane", job.junctions)
        describer = Describer(reference, job.models, predictor, search.known)
        variants = [describer.describe(variant, 1) for variant in placed]
        family = search.filters.family
        files: dict[str, Sequence[StrPath | None]] = {
            "VCF": [search.filters.vcf.name],
            "Family": [case.ped],
            "Panel": case.genes or [],
            "Known": [case.known],
            "Junctions": job.junctions,
            "Transcripts": [job.transcripts],
        }
        page = templates().get_template("shortlist.html.jinja")
        return page.render(
            page_values(variants, describer.setting()),
            rows=rows,
            search=search,
            samples=[family.names[sample] for sample in family.chosen] if family.names else [],
            files={title: [display_name(path) for path in paths if path] for title, paths in files.items()},
            command=command,
        ).encode(errors="replace")


def _placed(row: Candidate, reference: Reference) -> Placed | None:
    """A row's allele, in its transcript alone. A symbolic one goes by its name, if it has one."""
    assert reference.transcripts is not None and row.transcript is not None
    name = f"{row.chrom}-{row.pos}-{row.ref}-{row.alt}" if row.alt.isalpha() else row.hgvs_c
    if name is None or (placed := place(name, reference)).status != "ok":
        return None
    table = reference.transcripts
    rows = (number for number in table.named(row.transcript) if table[number].contig == placed.contig)
    return placed._replace(transcript=next(rows, None))


def _cell(column: str, value: object) -> str:
    if value is None:
        return "NA"
    return f"{value:.4f}" if column == "probability" else safe_cell(str(value))


def _steps(filters: Filters, counts: Counter[str]) -> dict[str, int]:
    family, panel, fields = filters.family, filters.panel, ", ".join(filters.annotations.frequency_fields)
    steps = {"Alleles in the VCF": counts["alleles"]}
    if not filters.keep_filtered:
        steps["Passing FILTER"] = counts["passed"]
    if panel:
        parts = {"gene": len(panel.genes), "region": len(panel.regions)}
        size = " and ".join(f"{count:,} {word}{'s' * (count > 1)}" for word, count in parts.items() if count)
        steps[f"In the panel of {size}"] = counts["in_panel"]
    if fields:
        spared = ", or known to be pathogenic" if filters.known else ""
        steps[f"With no frequency above {filters.max_frequency:g} in {fields}{spared}"] = counts["rare"]
    if family.names:
        who = family.names[family.chosen[0]] if len(family.chosen) == 1 else f"any of {len(family.chosen):,} samples"
        steps[f"Carried by {who}"] = counts["carried"]
    steps["In a gene"] = counts["in_gene"]
    why = f"{counts['call']:,} for our call, {counts['spliceai']:,} for SpliceAI's score alone"
    steps[f"Listed ({why}, {counts['no_verdict']:,} with no verdict)"] = counts["listed"]
    return steps


def _warnings(filters: Filters, findings: Findings) -> list[str]:
    warnings = [*filters.family.warnings, *(filters.panel.warnings if filters.panel else [])]
    if not filters.has_frequencies and filters.counts["in_panel"]:
        warnings.append(
            "No population frequencies were found, so common alleles are listed too. Add gnomAD's with VEP's "
            "--af_gnomadg or with bcftools annotate, or name a field with --frequency-field. The VCF's fields that "
            f"look like frequencies are: {filters.annotations.choices}."
        )
    elif 2 * filters.counts["without_frequency"] > filters.counts["carried"] >= _MANY_ALLELES:
        warnings.append(
            f"{filters.counts['without_frequency']:,} of the {filters.counts['carried']:,} alleles that were kept have "
            "no frequency, and may be common. A source that covers only exomes has none deep in introns."
        )
    if n_lost := findings.counts["off_the_genome"]:
        warnings.append(f"{n_lost:,} rare alleles have no place on this genome, and were not judged.")
    return warnings
