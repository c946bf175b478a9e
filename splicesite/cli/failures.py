"""Turning signals and expected failures into one line and an exit code."""

import os
import signal
import sys
import threading
import time
import warnings
from types import FrameType

from splicesite.formats.files.output import STANDARD_OUTPUT
from splicesite.support.errors import NO_ROOM, InputError, UsageError
from splicesite.support.signals import STOP_SIGNALS, signals_blocked

# A closing terminal sends its signal twice, and the second must not cut the clean-up short.
_SECONDS_TO_CLEAN_UP = 2


class Stopped(KeyboardInterrupt):
    """A signal asked the program to stop. Libraries clean up after it as they do after Ctrl-C."""

    def __init__(self, number: int) -> None:
        self.number = number


def unwind_on_signals() -> None:
    """Raise `Stopped`, so that partial files are removed. A signal that is ignored, as under nohup, stays so."""
    last_time = -float("inf")

    def stop(number: int, frame: FrameType | None) -> None:
        nonlocal last_time
        if time.monotonic() - last_time > _SECONDS_TO_CLEAN_UP:
            last_time = time.monotonic()
            # joblib's own thread can fail on tasks that are cancelled just after they were queued.
            threading.excepthook = lambda failure: None
            raise Stopped(number)

    for number in STOP_SIGNALS:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, stop)


def shield_joblib() -> None:
    """Start the two processes that tidy up after joblib's workers, with the signals blocked.

    They ignore only SIGINT and SIGTERM. Another signal to the whole job would kill them, and bring tracebacks.
    """
    # The tasks that a stop cancels are no news to the user.
    warnings.filterwarnings("ignore", r".*adjusting the input task iterator", UserWarning)
    if os.name != "posix":
        return
    from multiprocessing import resource_tracker as standard_tracker

    from joblib.externals.loky.backend import resource_tracker as joblibs_tracker

    with signals_blocked():
        standard_tracker.ensure_running()
        joblibs_tracker.ensure_running()


def stop_workers() -> None:
    """After a failure, joblib's workers would finish their tasks first, or wait minutes for more."""
    if "multiprocessing" in sys.modules:
        for worker in sys.modules["multiprocessing"].active_children():
            worker.terminate()


def describe(error: BaseException) -> tuple[str, int] | None:
    """The message and the exit code, or None for a fault in the program, which deserves its traceback."""
    from concurrent.futures import BrokenExecutor

    if interrupt := _interrupt_behind(error):
        number = interrupt.number if isinstance(interrupt, Stopped) else signal.SIGINT
        return "interrupted" if number == signal.SIGINT else f"stopped by {signal.Signals(number).name}", 128 + number
    if isinstance(error, UsageError):
        return str(error), 2
    if isinstance(error, InputError):
        return str(error), 1
    if isinstance(error, MemoryError):
        return "out of memory", 1
    if isinstance(error, BrokenExecutor):
        return "a worker process was killed, perhaps for lack of memory; try fewer --jobs", 1
    if isinstance(error, OSError):
        return _describe_os_error(error), 1
    # joblib hands large arrays to its workers in files, and keeps only the text of an error in writing them.
    if any(f"[Errno {number}]" in str(error.__cause__) for number in NO_ROOM):
        return "no room for the workers' temporary files; set JOBLIB_TEMP_FOLDER to another folder, or use --jobs 1", 1
    return None


def is_closed_pipe(error: BaseException) -> bool:
    """Whether the reader of standard output has left, as `head` does when it has all it wants."""
    return isinstance(error, BrokenPipeError) and error.filename in (STANDARD_OUTPUT, "/dev/stdout")


def _interrupt_behind(error: BaseException | None) -> KeyboardInterrupt | None:
    """Compiled code, or a clean-up that fails, may raise another error on top of it."""
    while error is not None and not isinstance(error, KeyboardInterrupt):
        error = error.__context__ or error.__cause__
    return error


def _describe_os_error(error: OSError) -> str:
    import tempfile

    cause = (error.strerror or str(error)).lower()
    if error.filename is not None:
        return f"{error.filename}: {cause}"
    if error.errno in NO_ROOM:  # every output names itself in its errors, so this was a temporary file
        folder = tempfile.tempdir or os.environ.get("TMPDIR") or "the temporary folder"
        return f"no room for a temporary file in {folder} ({cause}); set TMPDIR to another folder"
    return error.strerror or str(error)
