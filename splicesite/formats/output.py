"""Writing so that a failure leaves what was there before."""

import os
import stat
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from splicesite.formats.text import Path, display_name
from splicesite.support.errors import UsageError

Write = Callable[[bytes], Any]


def refuse_inputs(outputs: Iterable[Path], inputs: Iterable[Path | None]) -> None:
    """Stop if an output is one of the inputs under any name, standard input and output included."""
    named = [os.fspath(path) for path in inputs if path is not None]
    read = {_identity(path + index, sys.stdin) for path in named for index in ("", ".fai", ".gzi")} - {None}
    for output in outputs:
        if _identity(output, sys.stdout) in read:
            name = "standard output" if str(output) == "-" else display_name(output)
            raise UsageError(f"{name} is also an input; write to another file")


def _identity(path: Path, standard: IO[str]) -> tuple[int, int] | None:
    try:
        status = os.fstat(standard.fileno()) if str(path) == "-" else os.stat(path)
    except (OSError, ValueError, AttributeError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is complete and on disk."""
    if not os.path.basename(path):
        raise UsageError(f"{os.fspath(path)!r} is not the name of a file to write")
    is_descriptor = os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/"))
    if is_descriptor or (os.path.exists(path) and not os.path.isfile(path)):  # these can't be replaced
        with _blaming(path), open(path, "ab") as stream:
            yield stream
        return
    target = os.path.realpath(path)
    folder, name = os.path.split(target)
    partial = os.path.join(folder, f".{name[:50]}.{os.urandom(4).hex()}.partial")
    try:
        with _blaming(path, partial):
            with open(partial, "xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            with suppress(FileNotFoundError):
                os.chmod(partial, stat.S_IMODE(os.stat(target).st_mode))
            os.replace(partial, target)
    finally:
        with suppress(OSError):
            os.unlink(partial)


@contextmanager
def _blaming(path: Path, partial: str | None = None) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.filename in (None, partial):
            error.filename, error.filename2 = os.fspath(path), None
        raise


@contextmanager
def open_output(path: Path, inputs: Iterable[Path | None] = ()) -> Iterator[Write]:
    """A function that writes bytes to a file or to "-". A name that ends in .gz or .bgz gets bgzip."""
    refuse_inputs([path], inputs)
    if str(path) == "-":
        yield sys.stdout.buffer.write
        sys.stdout.buffer.flush()
    elif str(path).endswith((".gz", ".bgz")):
        with replacing(path) as stream:
            from splicesite.formats.bgzip import BgzipWriter

            writer = BgzipWriter(stream)
            yield writer.write
            writer.finish()
    else:
        with replacing(path) as stream:
            yield stream.write
