"""The signals that ask a program to stop, from a terminal or a cluster's scheduler."""

import signal
import threading
from collections.abc import Iterator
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
