"""MEMset's archive: from the cache, or downloaded and checked."""

import hashlib
import http.client
import logging
import os
import time
import urllib.request
from pathlib import Path
from urllib.error import HTTPError

from splicesite.formats.files.output import replacing
from splicesite.support.errors import InputError
from splicesite.support.folders import cache_folder
from splicesite.support.progress import Progress, silent

log = logging.getLogger(__name__)

SHA256 = "b3f049bbcdbe062fbc4b501ef7293a2708770cfadb940eb6384c8499a6747b75"
SIZE = 2_779_277
HOME = "http://hollywood.mit.edu/burgelab/maxent/ssdata/"
ADDRESSES = (
    HOME + "MEMset.tar.gz",
    "https://raw.githubusercontent.com/mkomod/p3/b0d3b85d13b95c601d7b5e3e2d47fdb9d391b351/data/memset/MEMset.tar.gz",
)
# Seconds of silence before giving up on an address, and the slowest download worth waiting for, in bytes a second.
TIMEOUT = 5.0
_SLOWEST = 10_000


class UnavailableError(InputError):
    """MEMset is not in the cache and could not be downloaded."""

    def __init__(self, reasons: list[str]) -> None:
        self.reasons = "; ".join(reasons)
        super().__init__(
            f"MEMset could not be downloaded ({self.reasons}). "
            f"Get MEMset.tar.gz from {HOME} or {ADDRESSES[1]}, and pass it as --data PATH"
        )


def cache_path() -> Path | None:
    folder = cache_folder()
    return folder and folder / "MEMset.tar.gz"


def fetch_memset(progress: Progress = silent) -> bytes:
    """The archive's bytes. Only a checked archive enters the cache, in one rename, so runs can share it."""
    path = cache_path()
    if path and os.path.isfile(path) and path.stat().st_size == SIZE and _is_memset(cached := path.read_bytes()):
        return cached
    override = os.environ.get("SPLICESITE_MEMSET_URL")
    reasons = []
    for address in [override] if override else ADDRESSES:
        try:
            archive = _download(address, progress)
        except (OSError, ValueError, http.client.HTTPException) as error:
            cause = f"HTTP {error.code}" if isinstance(error, HTTPError) else getattr(error, "reason", error)
            reasons.append(f"{address}: {' '.join(str(cause).split())[:200]}")
            continue
        _keep(archive, path)
        return archive
    raise UnavailableError(reasons)


def _keep(archive: bytes, path: Path | None) -> None:
    if path is None:
        log.warning("MEMset could not be kept, as there is no home folder. SPLICESITE_CACHE names a cache.")
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as stream:
            stream.write(archive)
    except OSError as error:
        log.warning(
            "MEMset could not be kept in %s (%s). SPLICESITE_CACHE moves the cache.", path.parent, error.strerror
        )


def _is_memset(archive: bytes | bytearray) -> bool:
    return hashlib.sha256(archive).hexdigest() == SHA256


def _download(address: str, progress: Progress) -> bytes:
    archive = bytearray()
    with urllib.request.urlopen(address, timeout=TIMEOUT) as response, progress("Downloading MEMset", SIZE) as advance:
        started = time.monotonic()
        while len(archive) <= SIZE and (chunk := response.read1(1 << 16)):
            archive += chunk
            advance(len(chunk))
            if time.monotonic() - started > TIMEOUT + len(archive) / _SLOWEST:
                raise TimeoutError("timed out, as the data came too slowly")
    if archive.lstrip().startswith(b"<"):
        raise ValueError("it sent a web page, not the archive")
    if len(archive) < SIZE:
        raise ValueError(f"the download was cut short at {len(archive):,} of {SIZE:,} bytes")
    if not _is_memset(archive):
        raise ValueError("the download has the wrong SHA-256")
    return bytes(archive)
