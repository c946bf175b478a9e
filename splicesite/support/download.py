"""A file over HTTP, taken up again where a break left it."""

import errno
import hashlib
import logging
import math
import os
import re
import shutil
import time
from dataclasses import dataclass
from pathlib import Path

import requests
import urllib3

from splicesite.support.errors import InputError
from splicesite.support.progress import Progress
from splicesite.support.version import __version__

log = logging.getLogger(__name__)

_CHUNK_SIZE = 1 << 20
_PASSING_FAULTS = (408, 429, 500, 502, 503, 504)


@dataclass(frozen=True)
class Limits:
    # Seconds of silence that count as a break, and the pauses before each try that follows one with no gain.
    timeout: float
    pauses: tuple[float, ...] = ()
    most_bytes: float = math.inf
    least_bytes_a_second: float = 0.0


class DownloadError(InputError):
    """`reason` is the message without the advice, for a caller that has advice of its own."""

    def __init__(self, address: str, cause: str, advice: str = "") -> None:
        self.reason = f"{shown_address(address)}: {cause}"
        super().__init__(f"{self.reason}; {advice}" if advice else self.reason)


class _Break(Exception):
    """The transfer stopped, and another try may get further."""


def shown_address(address: str) -> str:
    """Without a password or a signed query, which must not reach a log."""
    return re.sub(r"(?<=://)[^/?#]*@|[?#].*", "", address)


def download(address: str, target: Path, checksum: str | None, limits: Limits, progress: Progress) -> None:
    """`target` appears only when it is whole and has the checksum, if there is one."""
    transfer = _Transfer(address, target, limits, is_checked=checksum is not None)
    pauses, furthest = list(limits.pauses), transfer.size()
    while True:
        try:
            transfer.run(progress)
            break
        except _Break as broken:
            if transfer.size() > furthest:
                pauses, furthest = list(limits.pauses), transfer.size()
            if not pauses:
                kept = f"{transfer.size():,} bytes are kept, and the same command goes on from there"
                advice = kept if transfer.size() else "check the address, the network and any proxy (https_proxy)"
                raise DownloadError(address, str(broken), advice) from None
            log.info("%s: %s. Trying again.", target.name, broken)
            time.sleep(pauses.pop(0))
    if checksum is not None and (fault := _fault_of(transfer.partial, checksum)):
        transfer.discard()
        cause = f"this is not the file that was expected, so it was deleted: {fault}"
        advice = "if that happens again, the publisher has changed it, so give --genome and --annotation"
        raise DownloadError(address, cause, advice)
    os.replace(transfer.partial, target)
    transfer.discard()


def _fault_of(path: Path, checksum: str) -> str:
    """Nothing, if the file has the checksum."""
    algorithm = checksum.partition(":")[0]
    with open(path, "rb") as stream:
        is_page = stream.read(100).lstrip().startswith(b"<")
        stream.seek(0)
        digest = hashlib.file_digest(stream, lambda: hashlib.new(algorithm, usedforsecurity=False))
    found = f"{algorithm}:{digest.hexdigest()}"
    if found == checksum:
        return ""
    return "it is a web page" if is_page else f"it has {found}, not {checksum}"


class _Transfer:
    """The bytes so far, and the server's mark of the version that they are from."""

    def __init__(self, address: str, target: Path, limits: Limits, is_checked: bool) -> None:
        self._address, self._name, self._limits, self._is_checked = address, target.name, limits, is_checked
        self.partial, self._version_file = (Path(f"{target}.{ending}") for ending in ("partial", "version"))

    def size(self) -> int:
        return self.partial.stat().st_size if self.partial.exists() else 0

    def discard(self) -> None:
        self.partial.unlink(missing_ok=True)
        self._version_file.unlink(missing_ok=True)

    def run(self, progress: Progress) -> None:
        with self._request() as response:
            try:
                self._receive(response, self._first_byte(response), progress)
            except urllib3.exceptions.TimeoutError:
                raise _Break("the connection timed out") from None
            except urllib3.exceptions.HTTPError:
                raise _Break("the connection was cut") from None

    def _request(self) -> requests.Response:
        try:
            return requests.get(self._address, headers=self._headers(), stream=True, timeout=self._limits.timeout)
        except requests.exceptions.SSLError:
            advice = "behind a proxy, REQUESTS_CA_BUNDLE names its certificate"
            raise DownloadError(self._address, "no secure connection could be made", advice) from None
        except (requests.ConnectionError, requests.Timeout):
            raise _Break("the server did not answer") from None
        except (requests.RequestException, urllib3.exceptions.HTTPError, ValueError) as error:
            cause = f"this address, or one that it redirects to, can't be fetched ({type(error).__name__})"
            raise DownloadError(self._address, cause) from None

    def _headers(self) -> dict[str, str]:
        headers = {"Accept-Encoding": "identity", "User-Agent": f"splicesite/{__version__}"}
        version = self._version_file.read_text("latin-1") if self._version_file.exists() else ""
        # With neither a version nor a checksum, nothing would show that two halves came from different files.
        if self.size() and (version or self._is_checked):
            headers["Range"] = f"bytes={self.size()}-"
            if version:
                headers["If-Range"] = version
        return headers

    def _first_byte(self, response: requests.Response) -> int:
        """Where in the file the response starts."""
        status = response.status_code
        if status == 200:
            return 0
        if status == 206 and self._continues(response):
            return self.size()
        if status in (206, 416):
            self.discard()
            raise _Break("the server could not go on from where it stopped")
        if status in _PASSING_FAULTS:
            raise _Break(f"the server answered HTTP {status}")
        raise DownloadError(self._address, f"the server answered HTTP {status}")

    def _continues(self, response: requests.Response) -> bool:
        """Whether it has all the rest of the same file. Some servers ignore If-Range."""
        span = re.fullmatch(r"bytes (\d+)-(\d+)/(\d+)", response.headers.get("Content-Range", ""))
        is_rest = span is not None and int(span[1]) == self.size() and int(span[2]) + 1 == int(span[3])
        return is_rest and response.request.headers.get("If-Range") in (None, _version(response))

    def _receive(self, response: requests.Response, first_byte: int, progress: Progress) -> None:
        total, started = _total_size(response), time.monotonic()
        if total is not None and total - self.size() > shutil.disk_usage(self.partial.parent).free:
            raise OSError(errno.ENOSPC, f"{self._name} needs {(total - self.size()) // 10**6:,} MB more")
        with open(self.partial, "ab" if first_byte else "wb") as stream, progress("Downloading", total) as advance:
            self._version_file.write_text(_version(response), "latin-1")
            advance(first_byte)
            # Some servers call a .gz file an encoding. It is kept as it is, since its checksum and ranges are of that.
            while chunk := response.raw.read1(_CHUNK_SIZE, decode_content=False):
                stream.write(chunk)
                advance(len(chunk))
                self._check_limits(stream.tell(), time.monotonic() - started)
            stream.flush()
            os.fsync(stream.fileno())
        if total is not None and self.size() != total:
            raise _Break("the connection was cut")
        # A body in chunks ends with a mark. Any other just stops, whether it is whole or not.
        if total is None and not response.raw.chunked and not self._is_checked:
            doubt = "the server gave no length, so the download could not be checked and may be cut short"
            log.warning("%s: %s. It has %s bytes.", shown_address(self._address), doubt, f"{self.size():,}")

    def _check_limits(self, n_bytes: int, seconds: float) -> None:
        if n_bytes > self._limits.most_bytes:
            raise DownloadError(self._address, f"it is longer than the {self._limits.most_bytes:,} bytes expected")
        if n_bytes < (seconds - self._limits.timeout) * self._limits.least_bytes_a_second:
            raise _Break("the connection timed out, as the data came too slowly")


def _total_size(response: requests.Response) -> int | None:
    """Of the whole file, if the server tells."""
    header = "Content-Range" if response.status_code == 206 else "Content-Length"
    size = response.headers.get(header, "").rpartition("/")[2].strip()
    return int(size) if re.fullmatch(r"[0-9]{1,18}", size) else None


def _version(response: requests.Response) -> str:
    """A weak tag does not promise the same bytes."""
    tag = response.headers.get("ETag", "")
    return tag if tag and not tag.startswith("W/") else response.headers.get("Last-Modified", "")
