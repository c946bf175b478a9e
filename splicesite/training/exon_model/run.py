"""Training an exon model from start to end, and the run that results."""

import hashlib
import json
import logging
from collections.abc import Sequence
from typing import Any

import numpy as np

from splicesite.exon_model.model import ExonModel
from splicesite.features.window import CORES, STANDARD_WINDOWS
from splicesite.formats.files import run_folder
from splicesite.reference.reference import Reference
from splicesite.support.arrays import Ints
from splicesite.support.blas import one_blas_thread
from splicesite.support.errors import InputError
from splicesite.support.progress import Progress
from splicesite.support.version import __version__
from splicesite.training.datasets.annotated import GenomeSplit, held_out_sites, split_genome
from splicesite.training.datasets.sites import LEAST_TO_TEST
from splicesite.training.evaluation import assess, calibration, curves, score_genome_sites
from splicesite.training.exon_model import counting
from splicesite.training.exon_model.last_fit import fit_scale, precision_without
from splicesite.training.exon_model.pieces import N_FOLDS, TrainingPiece, training_pieces
from splicesite.training.exon_model.stages import Stages
from splicesite.training.run import Run

log = logging.getLogger(__name__)

_LEAST_IN_A_FOLD = 15
_NAME = "exons"


@one_blas_thread()
def fit_exon_run(
    reference: Reference, test_regions: Sequence[str], min_intron: int, seed: int, jobs: int, progress: Progress
) -> Run:
    split = split_genome(reference, STANDARD_WINDOWS["donor"], test_regions)
    tests = {site: held_out_sites(reference, STANDARD_WINDOWS[site], split, seed) for site in CORES}
    for sites in tests.values():
        sites.require(LEAST_TO_TEST, "test on", split.description)
    pieces = training_pieces(reference, split.regions, min_intron, seed)
    data = _data_facts(split, pieces)
    log.info(
        "Data: %s. %s genes with %s donors to train.", split.description, f"{data['genes']:,}", f"{data['donors']:,}"
    )

    stages = Stages(pieces, min_intron, np.random.default_rng(seed), jobs)
    with progress("Fitting", len(stages.steps) + 1) as advance:
        for number, (title, step) in enumerate(stages.steps, 1):
            log.info("Step %d of %d: %s.", number, len(stages.steps), title)
            step()
            advance(1)
        log.info("Calibrating and measuring.")
        chain = stages.weights[-1]
        last_fits = {site: fit_scale(_NAME, site, pieces, stages.found, chain) for site in CORES}
        without = precision_without(pieces, stages.found, chain)
        stages.found.clear()
        settings = {"seed": seed, "min_intron": min_intron, "folds": N_FOLDS}
        provenance = {"method": "coadaptive", "data": data, "settings": settings, "version": __version__}
        model = ExonModel(_NAME, chain, {site: fit.scale for site, fit in last_fits.items()}, provenance)
        measured = {}
        for site, sites in tests.items():
            counts, (scores,) = score_genome_sites([model], reference, sites, STANDARD_WINDOWS[site])
            measured[site] = {
                "sites": sites.counts(),
                "test": assess([scores], counts, sites.decoy_weight, seed)[0],
                "curves": curves(scores, counts, sites.decoy_weight),
                "calibration": calibration(model.scales[site], scores, counts, sites.decoy_weight),
                "steps": last_fits[site].steps,
                "without": without[site],
            }
        advance(1)

    results = {
        "format": run_folder.EXON_FORMAT,
        "format_version": run_folder.EXON_VERSION,
        "version": __version__,
        "command": None,
        "data": data,
        "settings": settings,
        "sites": measured,
        "paths": {name: {"path": fitted.path, "chosen": fitted.chosen} for name, fitted in stages.paths.items()},
        "lengths": {
            "exons": _histogram(counting.observed_exons(pieces)),
            "introns": _histogram(counting.observed_introns(pieces)[0]),
        },
    }
    return Run({"coadaptive": model}, json.loads(json.dumps(results)))


def _data_facts(split: GenomeSplit, pieces: list[TrainingPiece]) -> dict[str, Any]:
    """Stops if a fold would have too little to learn from or to be measured on."""
    in_folds = [sum(len(piece.main["donor"]) for piece in pieces if piece.fold == fold) for fold in range(N_FOLDS)]
    if min(in_folds) < _LEAST_IN_A_FOLD:
        cause = (
            f"too few genes to train an exon model: its {N_FOLDS} folds have {', '.join(map(str, in_folds))} introns"
        )
        raise InputError(f"{cause}, and each needs {_LEAST_IN_A_FOLD}", split.description)
    checksum = hashlib.sha256()
    for piece in pieces:
        for array in (piece.codes, *piece.annotated.values()):
            checksum.update(array.tobytes())
    return {
        "name": split.name,
        "description": split.description,
        "sha256": checksum.hexdigest(),
        "site": "exon",
        "bases": sum(len(piece.codes) for piece in pieces),
        "genes": sum(len(piece.transcripts) for piece in pieces),
        "donors": sum(len(piece.annotated["donor"]) for piece in pieces),
        "acceptors": sum(len(piece.annotated["acceptor"]) for piece in pieces),
        **split.details,
    }


def _histogram(lengths: Ints) -> dict[str, list[int]]:
    edges = np.unique(np.geomspace(5, max(lengths.max(initial=0), 1000) + 1, 70).round().astype(int))
    return {"edges": edges.tolist(), "counts": np.histogram(lengths, edges)[0].tolist()}
