"""What alleles do to splice sites, and to the splicing of transcripts."""

import math
import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

from splicesite.exon_model.loading import AnyModel
from splicesite.formats.files.output import open_output, refuse_inputs, refuse_unwritable, split_name
from splicesite.formats.files.text import Source, StrPath, as_list
from splicesite.formats.genome.contigs import Region
from splicesite.reference.defaults import MIN_INTRON
from splicesite.support.errors import UsageError, quote
from splicesite.support.frames import to_frame
from splicesite.support.progress import Progress, silent
from splicesite.variants.alleles.checker import CheckedAlleles
from splicesite.variants.alleles.named import ListReader
from splicesite.variants.alleles.tables import ROLES
from splicesite.variants.alleles.tables.rows import is_vcf
from splicesite.variants.defaults import FORMATS, MIN_DROP, MIN_GAIN, MIN_PERCENTILE
from splicesite.variants.job import Job, as_variants
from splicesite.variants.model_choice import choose_models
from splicesite.variants.outputs import TABLES, output_of, rewritten_keys
from splicesite.variants.prediction.writing import LATER_COLUMNS, Prediction
from splicesite.variants.site_effects.effects import Cutoffs
from splicesite.variants.site_effects.rows import EFFECTS
from splicesite.variants.site_effects.writing import Effect, EffectWriter

if TYPE_CHECKING:
    from pandas import DataFrame

Columns = Mapping[str, str | int | Sequence[str | int]]


def annotate(
    vcf: StrPath | Iterable[str],
    *models: AnyModel | StrPath,
    genome: StrPath,
    annotation: StrPath | None = None,
    aliases: StrPath | None = None,
    transcripts: StrPath = "mane",
    junctions: Sequence[StrPath] = (),
    sheet: str | None = None,
    columns: Columns | None = None,
    encoding: str | None = None,
    keep_info: Sequence[str] = (),
    keep_columns: bool = False,
    region: str | None = None,
    min_drop: float = MIN_DROP,
    min_gain: float = MIN_GAIN,
    min_percentile: float = MIN_PERCENTILE,
    min_intron: int = MIN_INTRON,
    strict: bool = False,
    jobs: int = 1,
    progress: Progress = silent,
) -> "VariantEffects":
    """Judge the splice sites that each allele breaks, weakens or makes.

    Parameters
    ----------
    vcf : str, path or iterable of str
        A VCF, or a list, table, workbook or MAF of variants; or the variants' names themselves.
    *models : Model, ExonModel, str or path
        At most one donor model, one acceptor model and one exon model. The default is "donor", "acceptor" and "human".
    genome : str or path
        FASTA or 2bit; or GenBank or EMBL, whose genes serve if there is no `annotation`. What `splicesite setup`
        remembers is never used here.
    annotation : str or path, optional
        The genome's genes, as GTF, GFF3, BED12 or genePred.
    aliases : str or path, optional
        Other names of the contigs: UCSC's chromAlias, NCBI's assembly report, or two columns.
    transcripts : str or path
        Which transcripts are predicted. "mane" takes each gene's MANE transcripts or, failing those, its canonical or
        longest coding one. "all" takes every one, and a file lists ids.
    junctions : sequence of paths
        Counts of junctions from RNA-seq, as STAR's SJ.out.tab or regtools' BED. They re-rank the outcomes, and never
        move a probability.
    sheet : str, optional
        A workbook's sheet, by its name or its number from 1. By default, the first that is visible.
    columns : mapping, optional
        What a table's columns hold, as `--column` says it: for each role, a header or a number from 1, or a list of
        them, as in {"variant": ["Mother", "Father"], "ignore": 3}.
    encoding : str, optional
        For text that is not UTF-8, UTF-16 or Windows-1252.
    keep_info : sequence of str
        Keys of the VCF's INFO, to be carried into the summary as columns.
    keep_columns : bool
        Carry a table's own columns into the summary, after ours. Their cells stay text.
    region : str, optional
        Take only the records whose position is in this contig, or in NAME:START-END, counted from 1.
    min_drop : float
        The least fall in score, in bits, that is called "weakened".
    min_gain : float
        The least rise, in bits, to the model's threshold or above, that is called a "gain".
    min_percentile : float
        A site that is not annotated counts only from this percentile of true sites up.
    min_intron : int
        Shorter gaps between exons are not introns.
    strict : bool
        Raise `InputError` for an allele that can't be judged, in place of giving it a status.
    jobs : int
        How many cores to use. The results don't depend on it.
    progress : callable
        Shows how far the work has come, as in `train`.

    Returns
    -------
    VariantEffects
        An iterable of `Effect`, which also has `write` and `to_frame`. The variants are not read until it is used.
    """
    if not (0 < min_drop < math.inf and 0 < min_gain < math.inf and 0 <= min_percentile <= 100):
        raise UsageError("the least drop and gain must be above 0, and the percentile from 0 to 100")
    keys = list(dict.fromkeys(as_list(keep_info)))
    if taken := set(keys) & set(Prediction._fields):
        raise UsageError(f"the summary has a column {min(taken)} of its own, so that INFO key can't be kept")
    job = Job(
        variants=as_variants(vcf),
        genome=genome,
        annotation=annotation,
        aliases=aliases,
        transcripts=transcripts,
        junctions=as_list(junctions),
        sheet=sheet,
        columns=_by_role(columns or {}),
        encoding=encoding,
        keep_info=keys,
        keep_columns=keep_columns,
        region=None if region is None else Region.parse(region),
        models=choose_models(models),
        cutoffs=Cutoffs(min_drop, min_gain, min_percentile),
        min_intron=min_intron,
        strict=strict,
        jobs=jobs,
        progress=progress,
    )
    return VariantEffects(job)


def _by_role(columns: Columns) -> dict[str, list[str]]:
    if unknown := [role for role in columns if role not in ROLES]:
        raise UsageError(f"a column's role must be one of {', '.join(ROLES)}, and not {quote(str(unknown[0]))}")
    listed = {role: [named] if isinstance(named, str | int) else named for role, named in columns.items()}
    return {role: list(dict.fromkeys(map(str, named))) for role, named in listed.items()}


def predict(
    variants: StrPath | Iterable[str],
    model: AnyModel | StrPath = "human",
    *,
    genome: StrPath,
    annotation: StrPath | None = None,
    aliases: StrPath | None = None,
    transcripts: StrPath = "mane",
    junctions: Sequence[StrPath] = (),
    sheet: str | None = None,
    columns: Columns | None = None,
    encoding: str | None = None,
    keep_info: Sequence[str] = (),
    keep_columns: bool = False,
    region: str | None = None,
    min_intron: int = MIN_INTRON,
    strict: bool = False,
    jobs: int = 1,
    progress: Progress = silent,
) -> "Predictions":
    """Say whether and how each allele alters the splicing of each transcript.

    Parameters
    ----------
    variants : str, path or iterable of str
        A VCF, or a list, table, workbook or MAF of variants; or the variants' names themselves.
    model : ExonModel, str or path
        The exon model. The probabilities are calibrated only for "human".
    genome : str or path
        FASTA or 2bit; or GenBank or EMBL, whose genes serve if there is no `annotation`. What `splicesite setup`
        remembers is never used here.
    annotation : str or path, optional
        The genome's genes, as GTF, GFF3, BED12 or genePred.
    aliases : str or path, optional
        Other names of the contigs: UCSC's chromAlias, NCBI's assembly report, or two columns.
    transcripts : str or path
        Which transcripts are predicted. "mane" takes each gene's MANE transcripts or, failing those, its canonical or
        longest coding one. "all" takes every one, and a file lists ids.
    junctions : sequence of paths
        Counts of junctions from RNA-seq, as STAR's SJ.out.tab or regtools' BED. They re-rank the outcomes, and never
        move a probability.
    sheet : str, optional
        A workbook's sheet, by its name or its number from 1. By default, the first that is visible.
    columns : mapping, optional
        What a table's columns hold, as `--column` says it: for each role, a header or a number from 1, or a list of
        them, as in {"variant": ["Mother", "Father"], "ignore": 3}.
    encoding : str, optional
        For text that is not UTF-8, UTF-16 or Windows-1252.
    keep_info : sequence of str
        Keys of the VCF's INFO, to be carried into the summary as columns.
    keep_columns : bool
        Carry a table's own columns into the summary, after ours. Their cells stay text.
    region : str, optional
        Take only the records whose position is in this contig, or in NAME:START-END, counted from 1.
    min_intron : int
        Shorter gaps between exons are not introns.
    strict : bool
        Raise `InputError` for an allele that can't be judged, in place of giving it a status.
    jobs : int
        How many cores to use. The results don't depend on it.
    progress : callable
        Shows how far the work has come, as in `train`.

    Returns
    -------
    Predictions
        An iterable of `Prediction`, which also has `write` and `to_frame`. The variants are not read until it is used.
    """
    effects = annotate(
        variants,
        model,
        genome=genome,
        annotation=annotation,
        aliases=aliases,
        transcripts=transcripts,
        junctions=junctions,
        sheet=sheet,
        columns=columns,
        encoding=encoding,
        keep_info=keep_info,
        keep_columns=keep_columns,
        region=region,
        min_intron=min_intron,
        strict=strict,
        jobs=jobs,
        progress=progress,
    )
    return Predictions(effects._job)


class _Results:
    """It reads its input each time that it is used."""

    def __init__(self, job: Job) -> None:
        self._job = job
        # What the last use counted. A summary compares no sites, and so has no effects to count.
        self._counted: Counter[str] = Counter()
        self._lacks_effects = False
        # Whether what was last written came from a list or a table in which no row could be placed.
        self._placed_no_row = False

    @property
    def counts(self) -> Counter[str]:
        """The alleles with each status, effect and call. After a summary, the input is read again for the effects."""
        if self._lacks_effects and self._job.can_be_read_again:
            sites = VariantEffects(replace(self._job, keep_info=(), keep_columns=False, progress=silent))
            sites.write(os.devnull, "tsv")
            self._counted.update({name: sites.counts[name] for name in EFFECTS if sites.counts[name]})
        self._lacks_effects = False
        return self._counted

    def _write(self, path: StrPath, format: str | None) -> None:
        if format not in (None, *FORMATS):
            raise UsageError(f"the format must be one of {', '.join(FORMATS)}")
        job = self._job
        refuse_inputs([path], job.inputs)
        refuse_unwritable(path, is_table=format != "vcf")
        with job.source() as source:
            format = format or self._usual_format(path, source)
            if job.columns and source and is_vcf(source.head):
                raise UsageError("--column is for a table, and this is a VCF")
            if job.keep_info and format != "summary":
                raise UsageError("--keep-info adds columns to --format summary; a VCF keeps its own fields anyway")
            if job.keep_columns and format != "summary":
                raise UsageError("--keep-columns adds columns to --format summary, which needs an annotation")
            with open_output(path, (), TABLES.get(format)) as write, job.open(source, rewritten_keys(format)) as opened:
                self._counted, self._lacks_effects = opened.checks.counts, False
                header, finish, has_predictions = output_of(job, opened, format)
                for text in opened.results(finish, has_predictions):
                    write(header + text)  # not before the first rows, so that a file that is refused writes nothing
                    header = b""
                write(header)
                self._placed_no_row = isinstance(opened.reader, ListReader) and not opened.reader.n_placed
        self._lacks_effects = format == "summary"

    def _usual_format(self, path: StrPath, source: Source | None) -> str:
        wants_table = split_name(path)[0] in (".xlsx", ".csv") or self._job.keep_info
        if split_name(path)[0] == ".vcf" or (source and is_vcf(source.head) and not wants_table):
            return "vcf"
        return "summary" if self._job.annotation is not None and self._job.models.exons else "tsv"


class VariantEffects(_Results):
    """What `annotate` returns. Iterate over it for `Effect` tuples, or `write` it.

    It reads its input each time that it is used.
    """

    def __iter__(self) -> Iterator[Effect]:
        with self._job.source() as source, self._job.open(source) as opened:
            self._counted, self._lacks_effects = opened.checks.counts, False
            comparer, writer = opened.comparer(), EffectWriter(opened.reference)

            def finish(alleles: CheckedAlleles) -> tuple[list[Effect], Counter[str]]:
                effects = comparer(alleles)
                return writer.tuples(effects), effects.count_effects()

            yield from chain.from_iterable(opened.results(finish, with_predictions=False))

    def to_frame(self) -> "DataFrame":
        """The rows as a pandas table, with the fields of `Effect` as its columns."""
        return to_frame(self, Effect._fields)

    def write(self, path: StrPath, format: str | None = "vcf") -> None:
        """Write the results as the `annotate` command does.

        Parameters
        ----------
        path : str or path
            The file, or "-" for standard output. Its name can ask for compression and, for a table, CSV or a workbook.
        format : "vcf", "tsv", "summary" or None
            "vcf" adds to INFO, "tsv" has a row for each site, and "summary" has one for each allele and transcript.
            None chooses as the command does.
        """
        self._write(path, format)


class Predictions(_Results):
    """What `predict` returns. Iterate over it for `Prediction` tuples, or `write` it.

    It reads its input each time that it is used.
    """

    # The summary's columns, once the input has been opened.
    _names: Sequence[str] = ()

    def __iter__(self) -> Iterator[Any]:
        with self._job.source() as source, self._job.open(source) as opened:
            self._counted, self._lacks_effects = opened.checks.counts, False
            predictor, writer = opened.predictor(), opened.prediction_writer()
            self._names = writer.names

            def finish(alleles: CheckedAlleles) -> tuple[list[tuple[Any, ...]], Counter[str]]:
                predicted = predictor(alleles)
                return writer.values(predicted), predicted.count_calls()

            yield from map(writer.row, chain.from_iterable(opened.results(finish, with_predictions=True)))
        self._lacks_effects = True

    def to_frame(self) -> "DataFrame":
        """The rows as a pandas table, with the summary's columns."""

        def cells(row: Prediction) -> Iterable[str]:
            return row.columns.values() if self._job.keep_columns else ()

        later = [name for name in LATER_COLUMNS if name not in self._job.keep_info]
        rows = [(*row, *(getattr(row, name) for name in later), *cells(row)) for row in self]
        return to_frame(rows, self._names)

    def write(self, path: StrPath, format: str = "summary") -> None:
        """Write the results as the `annotate` command does.

        Parameters
        ----------
        path : str or path
            The file, or "-" for standard output. Its name can ask for compression and, for a table, CSV or a workbook.
        format : "summary", "vcf" or "tsv"
            "vcf" adds to INFO, "tsv" has a row for each site, and "summary" has one for each allele and transcript.
        """
        self._write(path, format)
