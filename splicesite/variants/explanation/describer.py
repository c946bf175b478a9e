"""Variants by name: their rows of the summary, and all that lies behind each row."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from splicesite.formats.files.text import display_name
from splicesite.hgvs.placing import Placed
from splicesite.hgvs.writing import genomic_name
from splicesite.reference.assemblies import assembly_of_length
from splicesite.reference.reference import Reference
from splicesite.support.version import __version__
from splicesite.variants.alleles.checker import AlleleChecker, CheckedAlleles
from splicesite.variants.alleles.named import NamedVariant, as_batch
from splicesite.variants.alleles.statuses import OK
from splicesite.variants.defaults import FLANK
from splicesite.variants.explanation.evidence import describe_evidence
from splicesite.variants.explanation.guideline import describe_guideline
from splicesite.variants.explanation.known_variants import KnownVariants
from splicesite.variants.explanation.outcomes import describe_outcome
from splicesite.variants.explanation.same_site import Compared, describe_same_site
from splicesite.variants.explanation.sequence import describe_sequence, substitutions
from splicesite.variants.explanation.sites import describe_sites
from splicesite.variants.explanation.view import View
from splicesite.variants.model_choice import Models
from splicesite.variants.prediction.model import NEAR_EXON
from splicesite.variants.prediction.outcomes import NORMAL
from splicesite.variants.prediction.predictor import Predictor
from splicesite.variants.prediction.rows import Predicted
from splicesite.variants.prediction.writing import PredictionWriter

_OF_THE_VARIANT = ("chrom", "pos", "ref", "alt", "id", "nearby", "probability_together")


class Describer:
    """Several threads may use one at once."""

    def __init__(
        self, reference: Reference, models: Models, predictor: Predictor, known: KnownVariants | None = None
    ) -> None:
        self._known = known
        self.reference, self._models, self._predictor = reference, models, predictor
        self._checker, self._writer = AlleleChecker(reference, models.reach, FLANK), PredictionWriter(reference, {})

    def setting(self) -> dict[str, Any]:
        """What every answer rests on."""
        assert self._models.exons is not None
        return {
            "version": __version__,
            "genome": display_name(self.reference.genome.name),
            "assembly": assembly_of_length(max(self.reference.genome.lengths.values())),
            "annotation": self.reference.annotation_name,
            "exon_model": self._models.exons.name,
            "is_calibrated": self._models.is_human,
            "cutoffs": self._predictor.model.cutoffs,
            "prior": self._predictor.model.provenance["share_that_alter_splicing"],
        }

    def summary(self, rows: Sequence[NamedVariant]) -> bytes:
        return self._writer.header + self._writer.summary(self._predictor(self._checked(rows)))

    def predictions(self, rows: Sequence[NamedVariant]) -> list[tuple[int, Any]]:
        """Each row of the summary, after the number of its variant."""
        return self._tuples(self._predictor(self._checked(rows)))

    def describe(self, placed: Placed, n_maps: int = 0) -> dict[str, Any]:
        """The first `n_maps` transcripts get the probabilities of all substitutions nearby, which only figures show."""
        found: dict[str, Any] = {
            "name": placed.name,
            "status": placed.status,
            "message": placed.message,
            "warning": placed.warning,
            "chrom": placed.contig,
            "pos": placed.pos,
            "ref": placed.ref,
            "alt": placed.alt,
            "hgvs_g": None,
            "transcripts": [],
        }
        if placed.contig is None or placed.pos is None or placed.ref is None or placed.alt is None:
            return found
        start = placed.pos - 1
        found["hgvs_g"] = genomic_name(self.reference, placed.contig, start, start + len(placed.ref), placed.alt)
        alleles = self._checked([NamedVariant(1, "", placed._replace(warning=""))])
        assessed = list(self._predictor.assess(alleles))
        views = {
            row: View(assessment, pair, self._predictor.mrna(row))
            for pairs, assessment in assessed
            for pair, row in enumerate(pairs.transcript.tolist())
        }
        rows = [
            {name: value for name, value in row._asdict().items() if name not in _OF_THE_VARIANT}
            for _, row in self._tuples(self._predictor(alleles, assessed))
        ]
        details = list(zip(rows, sorted(views), strict=False))
        for rank, (row, transcript) in enumerate(sorted(details, key=lambda pair: _importance(pair[0]), reverse=True)):
            row |= self._details(views[transcript], transcript, row)
            if row["call"] is not None:
                row["guideline"] = self._guideline(views[transcript], transcript, row)
                row["sequence"] = describe_sequence(views[transcript])
                if rank < n_maps:
                    self._add_substitutions(views[transcript], transcript, row["sequence"]["columns"])
        found["transcripts"] = sorted(rows, key=_importance, reverse=True)
        return found

    def _checked(self, rows: Sequence[NamedVariant]) -> CheckedAlleles:
        return self._checker(as_batch(rows))

    def _views(self, transcript: int, variants: Sequence[Placed]) -> Iterator[tuple[int, View]]:
        """Other variants that get a verdict in one transcript, each after its number."""
        if not variants:
            return
        alleles = self._checked([NamedVariant(1, "", placed._replace(transcript=transcript)) for placed in variants])
        for pairs, assessment in self._predictor.assess(alleles):
            for pair in ((pairs.transcript == transcript) & (assessment.statuses == OK)).nonzero()[0].tolist():
                yield int(pairs.allele[pair]), View(assessment, pair, self._predictor.mrna(transcript))

    def _add_substitutions(self, view: View, transcript: int, columns: list[dict[str, Any]]) -> None:
        listed = substitutions(view, columns)
        for column in columns:
            column["substitutions"] = {}
        for number, other in self._views(transcript, [placed for _, _, placed in listed]):
            column, base, _ = listed[number]
            column["substitutions"][base] = other.probability

    def _with_outcomes(self, transcript: int, variants: Sequence[Placed]) -> Iterator[Compared]:
        for number, view in self._views(transcript, variants):
            listed = self._predictor.listed_outcomes(view.assessment, view.pair, transcript)
            yield Compared(number, view, describe_outcome(view, *listed[0][:2]) if listed else None)

    def _guideline(self, view: View, transcript: int, row: dict[str, Any]) -> dict[str, Any]:
        compare = partial(self._with_outcomes, transcript)
        same_site = self._known and describe_same_site(view, row, self.reference, self._known, compare)
        return describe_guideline(view, self.reference, transcript) | {"ps1": same_site}

    def _tuples(self, predicted: Predicted) -> list[tuple[int, Any]]:
        tuples = map(self._writer.row, self._writer.values(predicted))
        return list(zip(predicted.rows["allele"].tolist(), tuples, strict=True))

    def _details(self, view: View, transcript: int, row: dict[str, Any]) -> dict[str, Any]:
        details: dict[str, Any] = {
            "strand": view.transcript.strand,
            "n_exons": len(view.transcript.exons),
            "changed": view.changed_bases(),
            "exons": view.shown_exons(),
        }
        if row["call"] is None:
            return details | {"outcomes": []}
        region = "near exons" if row["distance"] <= NEAR_EXON else "deep in introns"
        model, context = self._predictor.model, view.context
        altered = (
            [] if row["call"] == "unlikely" else self._predictor.listed_outcomes(view.assessment, view.pair, transcript)
        )
        outcomes = list(altered)
        # With a site deleted, there is no splicing as usual.
        if not (context.is_deleted["donor"] | context.is_deleted["acceptor"])[view.exon_rows].any() or not altered:
            outcomes.append((NORMAL, 1 - row["probability"]))
        evidence, chances = describe_evidence(view)
        return details | {
            "likelihood_ratio": {
                "among": region,
                "training": model.likelihood_ratios[region][row["call"]],
                "test": model.test_likelihood_ratios[region][row["call"]],
            },
            "evidence": evidence,
            "sites": describe_sites(view, chances, [outcome for outcome, _ in altered]),
            "outcomes": [describe_outcome(view, outcome, probability) for outcome, probability in outcomes],
        }


def _importance(row: dict[str, Any]) -> tuple[float, bool]:
    """The higher probability comes first, and of equals the coding transcript."""
    return -1 if row["probability"] is None else round(row["probability"], 2), str(row["hgvs_c"]).startswith("c.")
