"""The way in to training: settle the options, load the data, fit."""

import logging
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from splicesite.features.alphabet import decode_rows
from splicesite.features.design import Design, requested_design
from splicesite.features.window import STANDARD_WINDOWS
from splicesite.formats.files.text import StrPath, as_list
from splicesite.formats.tables.sequence_layout import TableOptions
from splicesite.lasso.names import METHOD_TITLES, PAPER_COR_MAX
from splicesite.reference.defaults import MIN_INTRON
from splicesite.reference.reference import open_reference
from splicesite.support.errors import UsageError
from splicesite.support.frames import to_frame
from splicesite.support.progress import Progress, silent
from splicesite.training.competitors import read_competitors
from splicesite.training.contrasts import CONTRAST_METHODS, contrast_mix
from splicesite.training.datasets.annotated import genome_dataset
from splicesite.training.datasets.sites import LEAST_TO_TEST, LEAST_TO_TRAIN, Sites
from splicesite.training.datasets.sources import Data, load_dataset
from splicesite.training.fitting import Settings
from splicesite.training.protocols import PROTOCOLS, paper_rows, split_random
from splicesite.training.run import Run, fit_run

log = logging.getLogger(__name__)


def train(
    data: "Data | None" = None,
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
    competitors: Mapping[str, Any] | None = None,
    max_variables: int | None = None,
    max_groups: int | None = None,
    seed: int = 0,
    repeats: int = 1,
    jobs: int = 1,
    strict: bool = False,
    table: TableOptions | None = None,
    progress: Progress = silent,
) -> Run:
    """Fit models of splice sites, choose their penalties on the training sites, and measure them on the test sites.

    Nothing is written: `Run.save` writes the run, and `write_report` its report.

    Parameters
    ----------
    data : str, path or DataFrame, optional
        "memset", "example", MEMset's archive or folder, or a table of labelled sites, of which a quarter is held out
        for testing. With no `genome`, the default is "auto": MEMset, or the example if it can't be downloaded.
    genome : str or path, optional
        A genome to take the sites from, in place of `data`: FASTA or 2bit, or GenBank or EMBL with its genes.
    annotation : str or path, optional
        The genome's genes, as GTF, GFF3, BED12 or genePred.
    test_regions : sequence of str
        The parts of the genome to hold out, each a contig or "NAME:START-END". By default, the part with the last
        fifth of the true sites.
    min_intron : int
        Gaps between exons of fewer bases than this are not introns.
    exons : bool
        Fit an exon model, which chains both kinds of site along a genome. It needs `genome`, and refuses the options
        from `site` to `max_groups`, and `repeats`.
    site : {"donor", "acceptor"}
        The kind of site.
    window : (int, int), optional
        The bases of exon and of intron to read. The default is (3, 6) for donors and (3, 20) for acceptors.
    wide : bool
        Add motifs from 150 bases of exon and about 100 of intron. It doesn't go with `window`.
    order : int
        The most positions in an interaction, from 1 to 4.
    include_t : bool
        Give the base T columns too, which is the paper's over-specified coding.
    orthonormalize : bool
        Fit "group" and "adaptive-group" on orthonormalised sum-to-zero contrasts, as grplasso does.
    protocol : {"paper", "full"}, optional
        "paper" fits on a balanced sample and takes the best cor_max on the sites left over. "full" fits on every
        training site and takes the best cross-validated deviance. The default is "paper" for the donors of MEMset or
        the example, and otherwise "full".
    methods : sequence of str, optional
        Any of "coadaptive", "lasso", "adaptive", "group", "adaptive-group" and "sparse-group". The default is the
        first five under the paper's protocol. Under the full one it is "coadaptive" or, with `orthonormalize`, the two
        methods that it applies to.
    competitors : dict, optional
        Your own methods by name, each a scikit-learn classifier or a list of them as a path. Copies are fitted on the
        same columns, unscaled, and the same splits, and are selected and tested as `methods` are.
    max_variables : int, optional
        Choose only among models with at most this many non-zero coefficients.
    max_groups : int, optional
        Choose only among models with at most this many groups.
    seed : int
        Decides the splits and the bootstrap. The same data, options and seed give the same run.
    repeats : int
        How many random splits of the training sites to fit. The first gives the models, and all give the means.
    jobs : int
        How many cores to use. The results don't depend on it.
    strict : bool
        Make a bad row of `data` an error. Otherwise it is left out, with a warning.
    table : TableOptions, optional
        The columns, sheet and encoding of `data`, if they are not to be worked out.
    progress : callable
        Called with a task's title and its number of steps, or None. It returns a context manager whose value is
        called with each number of steps done. By default, nothing is shown.

    Returns
    -------
    Run
        A model for each method, and the results.

    Raises
    ------
    UsageError
        If an option is out of range, two don't go together, or a competitor fails.
    InputError
        If an input can't be read, or has too few sites.
    """
    methods, test_regions = as_list(methods), as_list(test_regions)
    _require_known(site, STANDARD_WINDOWS)
    if protocol:
        _require_known(protocol, PROTOCOLS)
    for method in sorted(methods):
        _require_known(method, METHOD_TITLES)
    if genome is not None and data is not None:
        raise UsageError("give --data or --genome, not both")
    if genome is None and (annotation is not None or test_regions):
        raise UsageError("--annotation and --test-region need --genome")
    if seed < 0 or any(value is not None and value < 1 for value in (repeats, jobs, max_variables, max_groups)):
        raise UsageError("the seed must be 0 or more, and repeats, jobs and budgets 1 or more")
    if exons:
        for_site_models = {
            "--site": site != "donor",
            "--window": window is not None,
            "--wide": wide,
            "--order": order != 3,
            "--include-t": include_t,
            "--orthonormalize": orthonormalize,
            "--protocol": protocol,
            "--method": set(methods) - {"coadaptive"},
            "competitors": competitors,
            "--max-variables": max_variables,
            "--max-groups": max_groups,
            "--repeats": repeats != 1,
        }
        if given := [flag for flag, value in for_site_models.items() if value]:
            raise UsageError(f"--exons fits both kinds of site in a way of its own, so it doesn't go with {given[0]}")
        if genome is None:
            raise UsageError("--exons needs --genome and its --annotation")
        # Imported here, since scikit-learn comes with it and takes a second to load.
        from splicesite.training.exon_model.run import fit_exon_run

        with open_reference(genome, annotation, min_intron) as reference:
            return fit_exon_run(reference, test_regions, min_intron, seed, jobs, progress)
    design = requested_design(site, window, order, include_t, wide)
    rivals = read_competitors(competitors)
    if orthonormalize:
        _check_contrasts(design, include_t, methods)

    if genome is None:
        dataset = load_dataset(data, design.window, table or TableOptions(), strict, seed, progress)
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
    return fit_run(dataset, design, settings, jobs, progress, rivals)


def load_memset(data: "Data | None" = None, *, site: str = "donor", seed: int = 0) -> Any:
    """The paper's split of MEMset, as `train` makes it under the paper's protocol.

    Parameters
    ----------
    data : str, path or DataFrame, optional
        As for `train`. The default is MEMset, or the example if it can't be downloaded.
    site : {"donor", "acceptor"}
        The kind of site.
    seed : int
        Decides the split, as in `train`.

    Returns
    -------
    Bunch
        `train` (balanced), `validation` and `test` are DataFrames of `sequence` and `label`, which is 1 for a true
        site and 0 for a decoy. `description` says which data they are.
    """
    from sklearn.utils import Bunch

    _require_known(site, STANDARD_WINDOWS)
    if seed < 0:
        raise UsageError("the seed must be 0 or more")
    dataset = load_dataset(data, STANDARD_WINDOWS[site], TableOptions(), strict=False, seed=seed, progress=silent)
    fit, held = map(dataset.train.take, paper_rows(dataset, split_random(seed, 0)))
    return Bunch(train=_frame(fit), validation=_frame(held), test=_frame(dataset.test), description=dataset.description)


def _frame(sites: Sites) -> Any:
    rows = zip(decode_rows(sites.windows), sites.is_true.astype(int).tolist(), strict=True)
    return to_frame(rows, ["sequence", "label"])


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
