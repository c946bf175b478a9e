"""Parsed annotations, kept in the user's cache. Whatever goes wrong here costs time and nothing else."""

import hashlib
import json
import os
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

import numpy as np

from splicesite.formats.annotation import reading as annotation
from splicesite.formats.annotation.transcript_columns import TranscriptColumns
from splicesite.formats.files.random_access import reader_of
from splicesite.formats.files.text import Source, StrPath
from splicesite.support.folders import cache_folder
from splicesite.support.version import __version__

Parsed = tuple[TranscriptColumns, list[str]]

# Past either limit, the entries that were used longest ago are deleted.
MOST_ENTRIES = 32
MOST_BYTES = 1 << 30
_SAMPLE_SIZE = 1 << 22
_ABANDONED_AFTER_SECONDS = 3600


def cached_annotation(path: StrPath, source: Source) -> Parsed:
    """The transcripts of `source`, which is `path` opened, and the warnings about them. A pipe is not cached."""
    stamp, entry = _stamp(path), _entry(path)
    if stamp is None or entry is None:
        return annotation.parse_annotation(source)
    if parsed := _load(entry, stamp):
        return parsed
    parsed = annotation.parse_annotation(source)
    if _stamp(path) == stamp:
        with suppress(OSError):
            _store(entry, stamp, parsed)
        with suppress(OSError):
            _prune(entry)
    return parsed


def is_cached(path: StrPath) -> bool:
    stamp, entry = _stamp(path), _entry(path)
    return stamp is not None and entry is not None and _load(entry, stamp) is not None


def _entry(path: StrPath) -> Path | None:
    """One entry a file, so that a file that keeps changing takes no more room."""
    name = hashlib.sha256(os.fsencode(os.path.realpath(path))).hexdigest()[:32]
    folder = cache_folder()
    return folder and folder / "annotations" / f"{name}.npz"


def _stamp(path: StrPath) -> str | None:
    """Changes with the file and with the code that reads it. A program can set back mtime, but not ctime."""
    if str(path) == "-" or not os.path.isfile(path):
        return None
    try:
        with open(path, "rb") as stream:
            status, read_at = os.fstat(stream.fileno()), reader_of(stream)
            digest = hashlib.sha256(read_at(0, _SAMPLE_SIZE))
            digest.update(read_at(max(status.st_size - _SAMPLE_SIZE, _SAMPLE_SIZE), _SAMPLE_SIZE))
        digest.update(_reader_digest())
    except OSError:
        return None
    return f"{__version__} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns} {digest.hexdigest()}"


@cache
def _reader_digest() -> bytes:
    files = sorted(Path(annotation.__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).digest()


def _load(entry: Path, stamp: str) -> Parsed | None:
    """An entry is a zip of plain arrays, whose checksums show any damage. One array is JSON, with all the text."""
    try:
        with open(entry, "rb") as stream, np.load(stream, allow_pickle=False) as stored:
            if stored["stamp"].tobytes() != stamp.encode():
                return None
            texts = json.loads(stored["texts"].tobytes())
            arrays = {name: stored[name] for name in TranscriptColumns._fields if name not in texts["columns"]}
            parsed = TranscriptColumns(**arrays, **texts["columns"]), texts["warnings"]
    except Exception:  # a damaged zip fails in many ways
        return None
    with suppress(OSError):
        os.utime(entry)
    return parsed


def _store(entry: Path, stamp: str, parsed: Parsed) -> None:
    columns, warnings = parsed[0]._asdict(), parsed[1]
    lists = {name: column for name, column in columns.items() if isinstance(column, list)}
    arrays = {name: column for name, column in columns.items() if name not in lists}
    for name, text in ("stamp", stamp), ("texts", json.dumps({"columns": lists, "warnings": warnings})):
        arrays[name] = np.frombuffer(text.encode(), np.uint8)
    entry.parent.mkdir(parents=True, exist_ok=True)
    # Runs that share the cache each write a file of their own, and a reader sees only a whole one.
    partial = entry.with_suffix(f".{os.urandom(4).hex()}.partial")
    try:
        with open(partial, "xb") as stream:
            np.savez(stream, **arrays)
        os.replace(partial, entry)
    finally:
        partial.unlink(missing_ok=True)


def _prune(newest: Path) -> None:
    entries = []
    for file in newest.parent.glob("[0-9a-f]" * 32 + ".*"):
        with suppress(OSError):  # another run may be pruning too
            status = file.stat()
            if file.suffix == ".npz":
                entries.append((file == newest, status.st_mtime_ns, status.st_size, file))
            elif file.suffix == ".partial" and time.time() - status.st_mtime > _ABANDONED_AFTER_SECONDS:
                file.unlink()
    total = 0
    for rank, (is_newest, _, size, file) in enumerate(sorted(entries, reverse=True)):
        total += size
        if not is_newest and (rank >= MOST_ENTRIES or total > MOST_BYTES):
            file.unlink(missing_ok=True)
