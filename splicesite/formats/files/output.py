"""Writing what an output's name asks for, so that a failure leaves what was there before."""

import io
import os
import select
import stat
import sys
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, NamedTuple

from splicesite.formats.files.text import StrPath, display_name
from splicesite.support.errors import UsageError

Write = Callable[[bytes], Any]
STANDARD_OUTPUT = "standard output"
_COMPRESSIONS = (".gz", ".bgz", ".bgzf", ".gzip", ".bz2", ".xz")
_OTHER_COMPRESSIONS = ".zst .zstd .zip .7z .rar .lz4 .lz .lzma .lzo .br .sz .z .tar .tgz .tbz .tbz2 .txz"
_REMEDIES = {
    ".bcf": "write .vcf.gz, and convert it with bcftools view -Ob",
    _OTHER_COMPRESSIONS: "use .gz, .bz2 or .xz",
    ".xls .xlsb .xlsm .xltx .ods .numbers": "a table can be written as .xlsx, .csv or .tsv",
    ".bb .bigbed .bw .bigwig": "write .bed, and convert it with UCSC's tools",
    ".parquet .feather .arrow .h5 .hdf5 .npy .npz .pkl .pickle .rds .rdata .sqlite": "write .tsv, and convert that",
    ".png .svg .pdf .jpg .jpeg .gif .tif .tiff": "this output is text, and a picture has the option --plot",
    ".bam .cram .2bit .tbi .csi .doc .docx .odt .pptx": "use a name for text, such as .tsv, .bed, .vcf or .txt",
}


class Table(NamedTuple):
    """What a workbook must know of a table: its sheet's title, and the columns of numbers. The others are text."""

    title: str
    numbers: Collection[str]


def refuse_inputs(outputs: Iterable[StrPath], inputs: Iterable[StrPath | None]) -> None:
    """Stop if an output is one of the inputs under any name, standard input and output included."""
    named = [os.fspath(path) for path in inputs if path is not None]
    read = {_identity(path + index, sys.stdin) for path in named for index in ("", ".fai", ".gzi")} - {None}
    for output in outputs:
        if _identity(output, sys.stdout) in read:
            name = STANDARD_OUTPUT if str(output) == "-" else display_name(output)
            raise UsageError(f"{name} is also an input; write to another file")


def _identity(path: StrPath, standard: IO[str]) -> tuple[int, int] | None:
    try:
        status = os.fstat(standard.fileno()) if str(path) == "-" else os.stat(path)
    except (OSError, ValueError, AttributeError):
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def write_standard_output(data: bytes) -> None:
    """Every byte gets out, or this raises. One write may take only some: on a full disk, or after Ctrl-Z."""
    with _blaming(STANDARD_OUTPUT):
        sys.stdout.flush()
        if not hasattr(sys.stdout, "buffer"):  # a notebook's, which takes only text
            sys.stdout.write(data.decode(errors="replace"))
            return
        stream = getattr(sys.stdout.buffer, "raw", sys.stdout.buffer)
        rest = memoryview(data)
        while rest:
            n_written = stream.write(rest)
            if n_written is None:  # another program left the pipe non-blocking, and it is full
                select.select([], [stream], [])
            else:
                rest = rest[n_written:]
        stream.flush()


class _OutputFile(io.FileIO):
    """A file whose errors name the output that it is for. Errors from elsewhere are then not blamed on it."""

    def __init__(self, path: StrPath, mode: str, output: StrPath) -> None:
        self._output = output
        with _blaming(output):
            super().__init__(path, mode)

    def write(self, data: Any) -> int:
        with _blaming(self._output):
            return super().write(data)

    def close(self) -> None:
        with _blaming(self._output):
            super().close()


@contextmanager
def _blaming(path: StrPath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        error.filename, error.filename2 = os.fspath(path), None
        raise


@contextmanager
def replacing(path: StrPath) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only once it is complete and on disk."""
    if not os.path.basename(path):
        raise UsageError(f"{os.fspath(path)!r} is not the name of a file to write")
    is_descriptor = os.path.abspath(path).startswith(("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/"))
    if is_descriptor or (os.path.exists(path) and not os.path.isfile(path)):  # these can't be replaced
        with io.BufferedWriter(_OutputFile(path, "ab", path)) as stream:
            yield stream
        return
    target = os.path.realpath(path)
    folder, name = os.path.split(target)
    partial = os.path.join(folder, f".{name[:50]}.{os.urandom(4).hex()}.partial")
    try:
        with io.BufferedWriter(_OutputFile(partial, "xb", path)) as stream:
            yield stream
            with _blaming(path):
                stream.flush()
                os.fsync(stream.fileno())
        with _blaming(path):
            with suppress(FileNotFoundError):
                os.chmod(partial, stat.S_IMODE(os.stat(target).st_mode))
            os.replace(partial, target)
    finally:
        with suppress(OSError):
            os.unlink(partial)


@contextmanager
def open_output(path: StrPath, inputs: Iterable[StrPath | None] = (), table: Table | None = None) -> Iterator[Write]:
    """A function that writes whole lines to "-", or to a file in the form that its name says.

    With `table`, the lines are a header and rows of tab-separated cells, and the name may ask for CSV or a workbook.
    """
    refuse_inputs([path], inputs)
    if str(path) == "-":
        yield write_standard_output
        return
    kind, compression = split_name(path)
    refuse_unwritable(path, is_table=table is not None)
    with replacing(path) as stream, _compressing(stream, compression) as write:
        if table is not None and kind == ".xlsx":
            from splicesite.formats.tables.workbook import workbook_writer

            with workbook_writer(stream, display_name(path), table.title, table.numbers) as write_rows:
                yield write_rows
        elif table is not None and kind == ".csv":
            from splicesite.formats.tables.delimited import as_csv

            yield lambda lines: write(as_csv(lines))
        else:
            yield write


def save_text(path: StrPath, text: str) -> None:
    """Replace a file of any name, and compress it if the name says so."""
    refuse_other_compression(path)
    with replacing(path) as stream, _compressing(stream, split_name(path)[1]) as write:
        write(text.encode())


@contextmanager
def _compressing(stream: IO[bytes], compression: str) -> Iterator[Write]:
    """A failed run gets no closing bytes, so that whatever reads a pipe can tell that it was cut short."""
    if compression in (".bz2", ".xz"):
        import bz2
        import lzma

        # xz's usual preset, 6, would take far longer than the command itself.
        packer = bz2.BZ2Compressor() if compression == ".bz2" else lzma.LZMACompressor(preset=2)
        yield lambda data: stream.write(packer.compress(data))
        stream.write(packer.flush())
    elif compression:
        from splicesite.formats.files.bgzip import BgzipWriter

        writer = BgzipWriter(stream)
        yield writer.write
        writer.finish()
    else:
        yield stream.write


def split_name(path: StrPath) -> tuple[str, str]:
    """The endings for the content and the compression, in lower case: (".vcf", ".gz"). Either may be empty."""
    stem, ending = os.path.splitext(os.fspath(path).lower())
    if ending in _COMPRESSIONS:
        return os.path.splitext(stem)[1], ending
    return ending, ""


def refuse_other_compression(path: StrPath) -> None:
    if split_name(path)[0] in _OTHER_COMPRESSIONS.split():
        refuse_unwritable(path, is_table=False)


def refuse_unwritable(path: StrPath, is_table: bool) -> None:
    kind, compression = split_name(path)
    name = display_name(path)
    for endings, remedy in _REMEDIES.items():
        if kind in endings.split():
            raise UsageError(f"{name}: {kind} files are not written; {remedy}")
    if kind in (".xlsx", ".csv") and not is_table:
        remedy = "add --format tsv where the command has it, or choose another name"
        raise UsageError(f"{name}: only a table can be written as {kind}; {remedy}")
    if compression and kind in (".xlsx", *_COMPRESSIONS):
        raise UsageError(f"{name}: a {kind} file is compressed already; leave out {compression}")
