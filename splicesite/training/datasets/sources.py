"""From what `--data` names to sites."""

import io
import logging
import os
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from splicesite.features.window import Window
from splicesite.formats.files.text import Source, StrPath, open_source
from splicesite.formats.tables.delimited import Row
from splicesite.formats.tables.sequence_layout import TableOptions, find_layout
from splicesite.support.errors import UsageError
from splicesite.support.progress import Progress
from splicesite.training.datasets import memset
from splicesite.training.datasets.example import read_example
from splicesite.training.datasets.labelled import checksum, read_sites
from splicesite.training.datasets.sites import LEAST_TO_TEST, LEAST_TO_TRAIN, Dataset, Sites, holdout_split

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger(__name__)

Data: TypeAlias = "StrPath | DataFrame"

_FRAME_NAME = "DataFrame"
_ROWS_FOR_A_LAYOUT = 200
_TEST_SHARE = 0.25
# Beyond this share of copies, the intervals are too short by about a tenth or more.
_MANY_COPIES = 0.1


def load_dataset(
    data: "Data | None", window: Window, options: TableOptions, strict: bool, seed: int, progress: Progress
) -> Dataset:
    """Training and test sites. A user's file has a quarter of each class held out."""
    found = _load("auto" if data is None else data, window, options, strict, any_core=False, progress=progress)
    if isinstance(found, Dataset):
        return found
    name, sites = found
    sites.require_distinct(
        max(round(LEAST_TO_TRAIN / (1 - _TEST_SHARE)), LEAST_TO_TEST), "train and test a model", name
    )
    train, test = holdout_split(sites, _TEST_SHARE, np.random.default_rng([seed, 0, 1]))
    name = description = os.path.basename(name)
    if name in ("memset", "example"):
        name += " (file)"  # the bare names stand for the built-in data
    return Dataset(name, description, window, train, test, checksum(sites))


def load_test_sites(
    data: Data, window: Window, options: TableOptions, strict: bool, progress: Progress
) -> tuple[str, Sites]:
    """The test part of MEMset or the example, or the whole of a user's file; with the data's name."""
    found = _load(data, window, options, strict, any_core=True, progress=progress)
    if isinstance(found, Dataset):
        return found.name, found.test
    name, sites = found
    return os.path.basename(name), sites


def _load(
    data: Data, window: Window, options: TableOptions, strict: bool, any_core: bool, progress: Progress
) -> Dataset | tuple[str, Sites]:
    if not isinstance(data, str | os.PathLike):
        sites = read_sites(_frame_as_text(data, options), window, TableOptions(), strict, any_core)
        _warn_of_copies(_FRAME_NAME, sites)
        return _FRAME_NAME, sites
    if data in ("auto", "memset"):
        from splicesite.training.datasets.download import UnavailableError, fetch_memset

        memset.require_standard(window, "MEMset")
        try:
            return memset.read_download(fetch_memset(progress), window)
        except UnavailableError as error:
            if data == "memset" or window.site != "donor":
                raise
            log.warning("MEMset could not be downloaded (%s). Using the bundled example instead.", error.reasons)
            return read_example()
    if data == "example":
        if window.site != "donor":
            raise UsageError("the example holds donors only; for acceptors, use MEMset or --genome")
        memset.require_standard(window, "the example")
        return read_example()
    if os.path.isdir(data):
        return memset.read_folder(data, window)
    with open_source(data, options.encoding) as source:
        if memset.is_archive(source):
            return memset.read_archive(source, window)
        sites = read_sites(source, window, options, strict, any_core)
    _warn_of_copies(source.name, sites)
    return source.name, sites


def _frame_as_text(frame: Any, options: TableOptions) -> Source:
    """Its sequences and labels as a file, so that one set of rules reads both. The header is line 1."""
    if not hasattr(frame, "columns") or not hasattr(frame, "iloc"):
        raise UsageError(f"data must be a name, a path or a pandas DataFrame, not a {type(frame).__name__}")
    first_rows = [frame.columns, *frame.iloc[:_ROWS_FOR_A_LAYOUT].itertuples(index=False)]
    head = [Row(line, [str(cell).strip() for cell in row]) for line, row in enumerate(first_rows, 1)]
    layout = find_layout(head, _FRAME_NAME, options, labelled=True)
    assert layout.label is not None
    # The rows' numbers lead, so that no row is taken for a comment.
    numbered = frame.iloc[:, [layout.sequence, layout.label]].reset_index(drop=True)
    text = numbered.to_csv(header=["sequence", "label"], index_label="id", na_rep="NA")
    return Source(io.BytesIO(text.encode(errors="replace")), _FRAME_NAME)


def _warn_of_copies(name: str, sites: Sites) -> None:
    n_rows, n_copies = len(sites.is_true), np.count_nonzero(~sites.is_original)
    if n_copies > _MANY_COPIES * n_rows:
        copies = f"{n_copies:,} of {n_rows:,} rows repeat another's sequence"
        log.warning("%s: %s. Each counts as a site of its own, so the 95%% intervals are too short.", name, copies)
