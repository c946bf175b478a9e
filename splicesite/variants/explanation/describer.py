"""Variants by name: their rows of the summary, and all that lies behind each row."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from splicesite.formats.files.text import display_name
from splicesite.hgvs.placing import Placed
from splicesite.hgvs.writing import genomic_name
from splicesite.reference.assemblies import assembly_of_length
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Bools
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
from splicesite.variants.explanation.support import describe_support
from splicesite.variants.explanation.view import View
from splicesite.variants.model_choice import Models
from splicesite.variants.prediction.altered import AlteredProduct, listed, rounded_parts
from splicesite.variants.prediction.assessment import Assessment
from splicesite.variants.prediction.context.pairing import Pairs
from splicesite.variants.prediction.outcomes.outcome import NORMAL, Outcome
from splicesite.variants.prediction.predictor import Predictor
from splicesite.variants.prediction.rows import Predicted
from splicesite.variants.prediction.strengths import call_cutoffs
from splicesite.variants.prediction.verdicts import MODEL_VERSION
from splicesite.variants.prediction.writing import PredictionWriter

_OF_THE_VARIANT = ("chrom", "pos", "ref", "alt", "id", "nearby", "probability_together", "line", "variant_model")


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
        by_region = {region: call_cutoffs(bands) for region, bands in self._predictor.model.region_bands.items()}
        return {
            "version": __version__,
            "genome": display_name(self.reference.genome.name),
            "assembly": assembly_of_length(max(self.reference.genome.lengths.values())),
            "annotation": self.reference.annotation_name,
            "exon_model": self._models.exons.name,
            "is_calibrated": self._models.is_human,
            "variant_model": MODEL_VERSION,
            # These hold in every region: no call is unlikely from the first on, and all are likely from the second.
            "cutoffs": {call: max(cutoffs[call] for cutoffs in by_region.values()) for call in ("uncertain", "likely")},
            "cutoffs_by_region": by_region,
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
        altered = {
            int(pairs.transcript[pair]): products
            for pairs, assessment in assessed
            for pair, products in self._predictor.altered_products(pairs, assessment, assessment.statuses == OK).items()
        }
        rows = [
            {name: value for name, value in (row._asdict() | vars(row)).items() if name not in _OF_THE_VARIANT}
            for _, row in self._tuples(self._predictor(alleles, assessed))
        ]
        for row in rows:
            # In this JSON, `evidence` has always been the list of events, and `likelihood_ratio` an object.
            row["strength"], ratio = row.pop("evidence"), row.pop("likelihood_ratio")
            if row["call"] is not None:
                row["likelihood_ratio"] = self._likelihood_ratio(row, ratio)
        details = list(zip(rows, sorted(views), strict=False))
        for rank, (row, transcript) in enumerate(sorted(details, key=lambda pair: _importance(pair[0]), reverse=True)):
            row |= self._details(views[transcript], transcript, row, altered.get(transcript, []))
            if row["call"] is not None:
                row["guideline"] = self._guideline(views[transcript], transcript, row, altered.get(transcript, []))
                row["sequence"] = describe_sequence(views[transcript])
                if rank < n_maps:
                    self._add_substitutions(views[transcript], transcript, row["sequence"]["columns"])
        found["transcripts"] = sorted(rows, key=_importance, reverse=True)
        return found

    def _checked(self, rows: Sequence[NamedVariant]) -> CheckedAlleles:
        return self._checker(as_batch(rows))

    def _assessed(self, transcript: int, variants: Sequence[Placed]) -> Iterator[tuple[Pairs, Assessment, Bools]]:
        """Other variants, and which of their pairs get a verdict in one transcript."""
        if not variants:
            return
        alleles = self._checked([NamedVariant(1, "", placed._replace(transcript=transcript)) for placed in variants])
        for pairs, assessment in self._predictor.assess(alleles):
            yield pairs, assessment, (pairs.transcript == transcript) & (assessment.statuses == OK)

    def _add_substitutions(self, view: View, transcript: int, columns: list[dict[str, Any]]) -> None:
        changes = substitutions(view, columns)
        for column in columns:
            column["substitutions"] = {}
        for pairs, assessment, is_judged in self._assessed(transcript, [placed for _, _, placed in changes]):
            for pair in is_judged.nonzero()[0].tolist():
                column, base, _ = changes[pairs.allele[pair]]
                column["substitutions"][base] = float(assessment.probabilities[pair])

    def _with_outcomes(self, transcript: int, variants: Sequence[Placed]) -> Iterator[Compared]:
        for pairs, assessment, is_judged in self._assessed(transcript, variants):
            altered = self._predictor.altered_products(pairs, assessment, is_judged)
            for pair in is_judged.nonzero()[0].tolist():
                view = View(assessment, pair, self._predictor.mrna(transcript))
                likeliest = [
                    describe_outcome(view, outcome, share * view.probability)
                    for outcome, share, _ in altered.get(pair, [])[:1]
                ]
                yield Compared(int(pairs.allele[pair]), view, likeliest[0] if likeliest else None)

    def _guideline(
        self, view: View, transcript: int, row: dict[str, Any], altered: list[AlteredProduct]
    ) -> dict[str, Any]:
        compare = partial(self._with_outcomes, transcript)
        same_site = self._known and describe_same_site(view, row, self.reference, self._known, compare)
        return describe_guideline(view, self.reference, transcript, altered) | {"ps1": same_site}

    def _tuples(self, predicted: Predicted) -> list[tuple[int, Any]]:
        tuples = map(self._writer.row, self._writer.values(predicted))
        return list(zip(predicted.rows["allele"].tolist(), tuples, strict=True))

    def _details(
        self, view: View, transcript: int, row: dict[str, Any], altered: list[AlteredProduct]
    ) -> dict[str, Any]:
        details: dict[str, Any] = {
            "strand": view.transcript.strand,
            "n_exons": len(view.transcript.exons),
            "changed": view.changed_bases(),
            "exons": view.shown_exons(),
        }
        if row["call"] is None:
            return details | {"outcomes": []}
        context, probability, shown = view.context, row["probability"], listed(altered)
        outcomes = [
            self._outcome(view, transcript, outcome, part) | {"share": round(share, 4)}
            for (outcome, share, _), part in zip(shown, rounded_parts(shown, probability, 4), strict=True)
        ]
        others = round(probability - sum(outcome["probability"] for outcome in outcomes), 4)
        # With a site deleted, there is no splicing as usual.
        if not (context.is_deleted["donor"] | context.is_deleted["acceptor"])[view.exon_rows].any() or not shown:
            outcomes.append(self._outcome(view, transcript, NORMAL, 1 - probability) | {"share": None})
        evidence, events = describe_evidence(view)
        return details | {
            "evidence": evidence,
            "sites": describe_sites(view, events, [product.outcome for product in shown]),
            "outcomes": outcomes,
            "other_outcomes": max(others, 0.0),
        }

    def _outcome(self, view: View, transcript: int, outcome: Outcome, probability: float) -> dict[str, Any]:
        support = describe_support(view, outcome, self.reference, transcript, self._predictor.junctions)
        return describe_outcome(view, outcome, probability) | support

    def _likelihood_ratio(self, row: dict[str, Any], value: float | None) -> dict[str, Any]:
        """`value` is the cautious one. The others were counted for this strength, or for the core, in all regions."""
        model, among = self._predictor.model, "deep in introns" if row["region"] == "deep" else "near exons"
        key, edges = "core", None
        if row["region"] != "core":
            bands = model.region_bands[row["region"]]
            rank = sum(band.least <= row["probability"] for band in bands) - 1
            key, edges = bands[rank].strength, [*(band.least for band in bands), 1.0][rank : rank + 2]
        return {"value": value, "among": among, "band": edges} | {
            name: ratios[among][key] for name, ratios in model.measured_ratios.items()
        }


def _importance(row: dict[str, Any]) -> tuple[float, bool]:
    """The higher probability comes first, and of equals the coding transcript."""
    return -1 if row["probability"] is None else round(row["probability"], 2), str(row["hgvs_c"]).startswith("c.")
