"""What `annotate` and `predict` are asked to do, and the same with its files open."""

import logging
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from splicesite.formats.files.text import Source, StrPath, open_source
from splicesite.formats.genome.contigs import Region
from splicesite.formats.vcf.reader import VcfReader
from splicesite.hgvs.placing import place
from splicesite.reference.assemblies import assembly_in
from splicesite.reference.defaults import INTRONS_TO_CHECK
from splicesite.reference.junction_counts import load_junctions
from splicesite.reference.reference import Reference, open_reference
from splicesite.support.arrays import Ints
from splicesite.support.errors import UsageError
from splicesite.support.progress import Progress
from splicesite.variants.allele_columns import key_readers
from splicesite.variants.alleles.batch import Batch
from splicesite.variants.alleles.checker import AlleleChecker
from splicesite.variants.alleles.checks import RunChecks
from splicesite.variants.alleles.named import ListReader, NamedVariant, place_rows
from splicesite.variants.alleles.neighbours import with_margins
from splicesite.variants.alleles.tables.rows import is_vcf
from splicesite.variants.alleles.tables.table import VariantTable
from splicesite.variants.defaults import FLANK, TRANSCRIPT_KEYWORDS
from splicesite.variants.model_choice import Models
from splicesite.variants.pipeline import Finish, run_batches
from splicesite.variants.prediction.chosen_transcripts import choose_transcripts
from splicesite.variants.prediction.writing import PredictionWriter
from splicesite.variants.site_effects.effects import Cutoffs, SiteComparer

if TYPE_CHECKING:
    from splicesite.variants.prediction.predictor import Predictor

log = logging.getLogger(__name__)

Result = TypeVar("Result")


@dataclass(frozen=True)
class Job:
    # A file, or names.
    variants: StrPath | list[str]
    genome: StrPath
    annotation: StrPath | None
    aliases: StrPath | None
    transcripts: StrPath
    junctions: Sequence[StrPath]
    sheet: str | None
    keep_info: Sequence[str]
    keep_columns: bool
    region: Region | None
    models: Models
    cutoffs: Cutoffs
    min_intron: int
    strict: bool
    jobs: int
    progress: Progress
    # For each role, the headers or numbers of a table's columns.
    columns: Mapping[str, Sequence[str]] | None = None
    encoding: str | None = None

    @property
    def inputs(self) -> list[StrPath | None]:
        variants = None if isinstance(self.variants, list) else self.variants
        transcripts = None if self.transcripts in TRANSCRIPT_KEYWORDS else self.transcripts
        return [variants, self.genome, self.annotation, self.aliases, *self.junctions, transcripts]

    @property
    def can_be_read_again(self) -> bool:
        """Not if an input is a pipe, or is gone."""
        return all(os.path.isfile(path) for path in self.inputs[:-1] if path is not None)

    @contextmanager
    def source(self) -> Iterator[Source | None]:
        """The file of variants, if there is one."""
        if [str(path) for path in self.inputs].count("-") > 1:
            raise UsageError("only one input can be standard input")
        if isinstance(self.variants, list):
            yield None
            return
        with open_source(self.variants, self.encoding) as source:
            yield source

    @contextmanager
    def open(self, source: Source | None, rewritten_keys: Sequence[bytes] = ()) -> Iterator["OpenJob"]:
        """`rewritten_keys` are the INFO keys that will be written afresh, if the output is a VCF."""
        # A VCF's header is read first, so that a wrong file is reported before a genome is unpacked.
        vcf = VcfReader(source, rewritten_keys) if source and is_vcf(source.head) else None
        if vcf and self.keep_columns:
            raise UsageError("--keep-columns is for a list or a table; --keep-info carries a VCF's own fields")
        with open_reference(self.genome, self.annotation, self.min_intron, self.aliases) as reference:
            reference.check_introns(INTRONS_TO_CHECK)
            yield OpenJob(self, reference, vcf or self._list_reader(source, reference, is_for_vcf=bool(rewritten_keys)))

    def _list_reader(self, source: Source | None, reference: Reference, is_for_vcf: bool) -> ListReader:
        rows: Iterator[NamedVariant]
        if source is None:
            assert isinstance(self.variants, list)
            name, titles, numbered = "the list of variants", [""], enumerate(self.variants, 1)
            rows = (NamedVariant(number, "", place(text, reference), cells=[text]) for number, text in numbered)
        else:
            table = VariantTable(source, reference, self.sheet, self.columns)
            log.info("%s: took the %s.", source.name, table.columns_used())
            # Transcripts that were asked for come before those that a table gives beside its positions.
            rows = place_rows(table, reference, follows_transcripts=self.transcripts == "mane")
            name, titles = source.name, table.titles
        kept = titles if self.keep_columns else []
        return ListReader(name, rows, reference, strict=self.strict, kept_titles=kept, is_for_vcf=is_for_vcf)


class OpenJob:
    def __init__(self, job: Job, reference: Reference, reader: VcfReader | ListReader) -> None:
        self._job, self.reference, self.reader = job, reference, reader
        # The rows of the transcripts that alleles are judged in, once there is a predictor.
        self._transcripts: Ints | None = None
        self.checks = RunChecks(reader.name, reference, job.strict)
        if isinstance(reader, VcfReader):
            self.checks.check_header(reader.contig_lengths(), assembly_in(" ".join(reader.genome_names())))
        if len(job.models.sites) == 1:
            log.info("Only %ss are judged. A second --model adds the other kind of site.", job.models.sites[0].site)
        if reference.transcripts is None:
            log.info("With no annotation, any site-like sequence counts, and most is never spliced.")

    @property
    def can_predict(self) -> bool:
        return self.reference.transcripts is not None and self._job.models.exons is not None

    def comparer(self) -> SiteComparer:
        return SiteComparer(self.reference, self._job.models, self._job.cutoffs)

    def predictor(self) -> "Predictor":
        predictor = make_predictor(self.reference, self._job.models, self._job.transcripts, self._job.junctions)
        self._transcripts = predictor.judge.transcripts
        return predictor

    def prediction_writer(self) -> PredictionWriter:
        titles = self.reader.kept_titles if isinstance(self.reader, ListReader) else ()
        if self._job.keep_info and isinstance(self.reader, ListReader):
            raise UsageError("--keep-info is for a VCF; --keep-columns carries a table's own columns")
        kept = key_readers(self.reader, self._job.keep_info) if isinstance(self.reader, VcfReader) else {}
        return PredictionWriter(self.reference, kept, titles)

    def results(
        self, finish: Finish[Result], with_predictions: bool, batches: Iterable[Batch] | None = None
    ) -> Iterator[Result]:
        """`batches` take the place of the reader's, for a caller that filters those."""
        job, reader = self._job, self.reader
        if batches is None:
            batches = map(Batch.of, reader.batches()) if isinstance(reader, VcfReader) else reader.batches()
        checker = AlleleChecker(self.reference, job.models.reach, FLANK if with_predictions else 0)
        batches = with_margins(batches) if with_predictions else batches
        return run_batches(
            batches,
            checker,
            self.checks,
            finish,
            transcripts=self._transcripts,
            region=job.region,
            jobs=job.jobs,
            progress=job.progress,
        )


def make_predictor(
    reference: Reference,
    models: Models,
    transcripts: StrPath,
    junctions: Sequence[StrPath] = (),
) -> "Predictor":
    if reference.transcripts is None:
        raise UsageError("predictions need the genes: give --annotation, or set SPLICESITE_ANNOTATION")
    if models.exons is None:
        raise UsageError("predictions need an exon model: add --model human, or one from train --exons")
    # These load Numba, which rows on sites alone don't need.
    from splicesite.variants.prediction.judge import Judge
    from splicesite.variants.prediction.predictor import Predictor

    models.warn_unless_human()
    rows, counts = choose_transcripts(reference.transcripts, transcripts), load_junctions(junctions, reference)
    judge = Judge(reference, rows, models.exons.chain, counts, is_calibrated=models.is_human)
    return Predictor(judge, follows_names=transcripts != "all")


def as_variants(variants: StrPath | Iterable[str]) -> StrPath | list[str]:
    return list(map(str, variants)) if isinstance(variants, Iterable) and not isinstance(variants, str) else variants
