"""A run's folder: replacing its files all together, and no others.

New files are written to a hidden folder inside it, which is renamed once it is complete, and only then moved into
place. If the process is killed among those moves, the next one to open the folder finishes them.
"""

import os
import shutil
from contextlib import suppress
from pathlib import Path as Folder
from typing import Any

from splicesite.formats.files.documents import read_document
from splicesite.formats.files.text import StrPath, display_name
from splicesite.support.errors import InputError
from splicesite.support.signals import signals_held

FORMAT, VERSION = "splicesite-run", 1
EXON_FORMAT, EXON_VERSION = "splicesite-exon-run", 1
# The format fixes which files a run may hold, so that the user's own are never touched.
METHOD_NAMES = ("coadaptive", "lasso", "adaptive", "group", "adaptive-group", "sparse-group")
FIGURE_NAMES = (
    "sparsity_variables",
    "sparsity_groups",
    "logos",
    "effects",
    "interactions",
    "context",
    "precision_recall",
    "roc",
    "calibration",
    "exon_sparsity",
    "exon_lengths",
    "exon_evidence",
)
REPORT_FILES = ["report.html", *(f"figures/{name}.{kind}" for name in FIGURE_NAMES for kind in ("png", "svg", "csv"))]
_READY = ".splicesite-ready"
_STALE_LIST = "stale.txt"


def _run_files(methods: Any) -> list[str]:
    return [*(f"models/{name}.json" for name in METHOD_NAMES if name in methods), "model.json", "results.json"]


ALL_FILES = REPORT_FILES + _run_files(METHOD_NAMES)


def read_results(folder: StrPath) -> dict[str, Any]:
    _finish_moves(Folder(folder))
    return read_document(Folder(folder) / "results.json", {FORMAT: VERSION, EXON_FORMAT: EXON_VERSION}, "results")


def check_replaceable(folder: StrPath) -> list[str]:
    """The files that an earlier run left. Stops if a run would overwrite anything else."""
    root = Folder(folder)
    nearest = next(path for path in (root, *root.absolute().parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError("not a folder that can be written to; choose another with --out", display_name(nearest))
    _finish_moves(root)
    for name in ("models", "figures"):
        if (root / name).exists() and not (root / name).is_dir():
            raise InputError("a run needs this name for a folder; choose another with --out", display_name(root / name))
    present = [name for name in ALL_FILES if os.path.lexists(root / name)]
    try:
        methods = read_results(root).get("methods", {}) if present else {}
    except InputError:
        methods = None
    if not isinstance(methods, dict) or any((root / name).is_dir() for name in present):
        cause = "this is not part of a run that can be read, and would be overwritten; move it, or use --out"
        raise InputError(cause, display_name(root / present[-1]))
    return [name for name in present if name in REPORT_FILES + _run_files(methods)]


def replace_run(folder: StrPath, files: dict[str, bytes]) -> None:
    """Write a run, and remove what is left of the one before it."""
    write_files(folder, files, [name for name in check_replaceable(folder) if name not in files])


def write_files(folder: StrPath, files: dict[str, bytes], stale: list[str]) -> None:
    root = Folder(folder)
    is_new = not root.exists()
    root.mkdir(parents=True, exist_ok=True)
    staging = root / f".splicesite-{os.urandom(4).hex()}.partial"
    try:
        staging.mkdir()
        for name, content in {**files, _STALE_LIST: "\n".join(stale).encode()}.items():
            with open(staging / _staged(name), "wb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        for name in files:
            (root / name).parent.mkdir(exist_ok=True)
        with signals_held():
            _finish_moves(root)
            staging.rename(root / _READY)
            _finish_moves(root)
    except OSError as error:
        error.filename = os.fspath(folder)
        raise
    finally:
        shutil.rmtree(staging, ignore_errors=True)
        with suppress(OSError):
            if is_new:
                root.rmdir()  # only succeeds if nothing was written


def _staged(name: str) -> str:
    return name.replace("/", "-") + ".new"


def _finish_moves(root: Folder) -> None:
    ready = root / _READY
    if not ready.is_dir():
        return
    listed = ready / _staged(_STALE_LIST)
    stale = listed.read_text(errors="replace").split() if listed.exists() else []
    for name in ALL_FILES:
        with suppress(FileNotFoundError):
            if name in stale:
                (root / name).unlink()
            else:
                (ready / _staged(name)).replace(root / name)
    shutil.rmtree(ready, ignore_errors=True)
