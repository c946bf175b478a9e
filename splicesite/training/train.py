"""The way in to training: settle the options, load the data, fit."""

import logging
from collections.abc import Collection, Sequence

from splicesite.features.design import Design, make_design
from splicesite.features.window import STANDARD_WINDOWS, Window
from splicesite.formats.files.text import StrPath
from splicesite.formats.tables.sequence_layout import TableOptions
from splicesite.lasso.names import METHOD_TITLES
from splicesite.reference.defaults import MIN_INTRON
from splicesite.reference.reference import open_reference
from splicesite.support.errors import UsageError
from splicesite.support.progress import Progress, silent
from splicesite.training.contrasts import CONTRAST_METHODS, contrast_mix
from splicesite.training.datasets.annotated import genome_dataset
from splicesite.training.datasets.sites import LEAST_TO_TEST, LEAST_TO_TRAIN
from splicesite.training.datasets.sources import load_dataset
from splicesite.training.exon_model.run import fit_exon_run
from splicesite.training.fitting import Settings
from splicesite.training.protocols import PROTOCOLS
from splicesite.training.run import PAPER_COR_MAX, Run, fit_run

log = logging.getLogger(__name__)


def train(
    data: StrPath | None = None,
    *,
    genome: StrPath | None = None,
    annotation: StrPath | None = None,
    test_regions: Sequence[str] = (),
    min_intron: int = MIN_INTRON,
    exons: bool = False,
    site: str = "donor",
    window: tuple[int, int] | None = None,
    wide: bool = False,
    order: int = 3,
    include_t: bool = False,
    orthonormalize: bool = False,
    protocol: str | None = None,
    methods: Sequence[str] | None = None,
    max_variables: int | None = None,
    max_groups: int | None = None,
    seed: int = 0,
    repeats: int = 1,
    jobs: int = 1,
    strict: bool = False,
    table: TableOptions | None = None,
    progress: Progress = silent,
) -> Run:
    """Fit, select and measure. The arguments are the `train` command's options; `window` is (exon, intron)."""
    methods, test_regions = _as_list(methods), _as_list(test_regions)
    _require_known(site, STANDARD_WINDOWS)
    if protocol:
        _require_known(protocol, PROTOCOLS)
    for method in sorted(methods):
        _require_known(method, METHOD_TITLES)
    if genome is not None and data is not None:
        raise UsageError("give --data or --genome, not both")
    if genome is None and (annotation is not None or test_regions):
        raise UsageError("--annotation and --test-region need --genome")
    if wide and window:
        raise UsageError("--wide has a window of its own, so it doesn't go with --window")
    if seed < 0 or any(value is not None and value < 1 for value in (repeats, jobs, max_variables, max_groups)):
        raise UsageError("the seed must be 0 or more, and repeats, jobs and budgets 1 or more")
    if exons:
        for_site_models = {
            "--site": site != "donor",
            "--window": window,
            "--wide": wide,
            "--order": order != 3,
            "--include-t": include_t,
            "--orthonormalize": orthonormalize,
            "--protocol": protocol,
            "--method": set(methods) - {"coadaptive"},
            "--max-variables": max_variables,
            "--max-groups": max_groups,
            "--repeats": repeats != 1,
        }
        if given := [flag for flag, value in for_site_models.items() if value]:
            raise UsageError(f"--exons fits both kinds of site in a way of its own, so it doesn't go with {given[0]}")
        if genome is None:
            raise UsageError("--exons needs --genome and its --annotation")
        with open_reference(genome, annotation, min_intron) as reference:
            return fit_exon_run(reference, test_regions, min_intron, seed, jobs, progress)
    try:
        core_window = Window(site, *window) if window else STANDARD_WINDOWS[site]
    except ValueError as error:
        raise UsageError(str(error)) from None
    design = make_design(core_window, order, include_t, wide)
    if orthonormalize:
        _check_contrasts(design, include_t, methods)

    if genome is None:
        dataset = load_dataset(data or "auto", design.window, table or TableOptions(), strict, seed, progress)
    else:
        with open_reference(genome, annotation, min_intron) as reference:
            dataset = genome_dataset(reference, design.window, test_regions, seed)
    dataset.train.require_distinct(LEAST_TO_TRAIN, "train on", dataset.description)
    dataset.test.require(LEAST_TO_TEST, "test on", dataset.description)
    log.info("Data: %s. %s to train, %s to test.", dataset.description, dataset.train.summary, dataset.test.summary)

    is_papers_task = genome is None and site == "donor" and dataset.name in ("memset", "example")
    if not protocol:
        protocol = "paper" if is_papers_task else "full"
    methods = methods or _default_methods(protocol, orthonormalize)
    settings = Settings(
        protocol=protocol,
        methods=_main_method_first(methods),
        order=order,
        include_t=include_t,
        wide=wide,
        seed=seed,
        repeats=repeats,
        max_variables=max_variables,
        max_groups=max_groups,
        orthonormalize=orthonormalize,
    )
    return fit_run(dataset, design, settings, jobs, progress)


def _as_list(names: str | Sequence[str] | None) -> list[str]:
    if isinstance(names, str):
        return [names]
    return list(names or [])


def _require_known(name: str, known: Collection[str]) -> None:
    if name not in known:
        raise UsageError(f"{name!r} is not one of {', '.join(known)}")


def _check_contrasts(design: Design, include_t: bool, methods: Sequence[str]) -> None:
    if include_t:
        raise UsageError("--orthonormalize and --include-t are two codings; give one")
    if methods and not set(methods) & set(CONTRAST_METHODS):
        raise UsageError(f"--orthonormalize is for the methods {' and '.join(CONTRAST_METHODS)}, and neither is chosen")
    contrast_mix(design)  # refuses a design that lacks the parts of its contrasts, before any data is read


def _default_methods(protocol: str, orthonormalize: bool) -> list[str]:
    if protocol == "paper":
        return list(PAPER_COR_MAX)
    return list(CONTRAST_METHODS) if orthonormalize else ["coadaptive"]


def _main_method_first(methods: Sequence[str]) -> tuple[str, ...]:
    """Each method once, led by the Co-adaptive Lasso if it is among them."""
    distinct = dict.fromkeys(methods)
    return tuple(sorted(distinct, key=lambda name: name != "coadaptive"))
