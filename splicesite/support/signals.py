"""The signals that ask a program to stop, from a terminal or a cluster's scheduler."""

import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

# Slurm, Grid Engine and LSF warn with SIGUSR1 or SIGUSR2, and a limit on CPU time sends SIGXCPU. Windows lacks most.
_NAMES = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1", "SIGUSR2", "SIGXCPU", "SIGALRM", "SIGBREAK")
STOP_SIGNALS = tuple(getattr(signal, name) for name in _NAMES if hasattr(signal, name))


@contextmanager
def signals_held() -> Iterator[None]:
    """Let a request to stop wait until the block is over."""
    if threading.current_thread() is not threading.main_thread():  # only that one is ever interrupted
        yield
        return
    caught: list[int] = []
    # A handler of None was set outside Python, and could not be put back.
    numbers = [number for number in STOP_SIGNALS if signal.getsignal(number) is not None]
    before = {number: signal.signal(number, lambda got, _: caught.append(got)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        for got in dict.fromkeys(caught):
            signal.raise_signal(got)


@contextmanager
def signals_blocked(numbers: Iterable[int] = STOP_SIGNALS) -> Iterator[None]:
    """Keep signals from this thread until the block is over. A process that starts inside it inherits that."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, numbers)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def starting_workers() -> Iterator[None]:
    """Workers that start in this block never hear Ctrl-C, and are left for their parent to stop.

    A terminal sends it to all of a job's processes, and a Python that is still importing would print a traceback. So
    would one whose parent was stopped before it had told it what to do.
    """
    with signals_held(), signals_blocked([signal.SIGINT]):
        yield
