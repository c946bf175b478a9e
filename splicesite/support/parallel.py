"""Sharing a stream of work among cores, with the results in order."""

import gc
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NoReturn, TypeVar

from splicesite.support.signals import STOP_SIGNALS, signals_blocked

Item = TypeVar("Item")
Result = TypeVar("Result")


def ordered_map(function: Callable[[Item], Result], items: Iterable[Item], jobs: int) -> Iterator[Result]:
    """Like `map`, in threads. Unlike an executor's, it reads only a few items ahead, so memory stays bounded."""
    if jobs <= 1:
        yield from map(function, items)
        return
    from concurrent.futures import ThreadPoolExecutor

    waiting: deque[Any] = deque()
    pool = ThreadPoolExecutor(jobs)
    try:
        for item in items:
            waiting.append(pool.submit(function, item))
            if len(waiting) > 3 * jobs:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def forked(function: Callable[[Item], Result], jobs: int) -> Iterator[Callable[[Item], Result]]:
    """The same function for `ordered_map`, with each call passed to one of `jobs` copies of this process.

    Threads that make many short NumPy calls mostly wait for the interpreter's lock, and processes don't. Items and
    results are pickled, and whatever else the function changes is lost. Forking is safe only on Linux and with no
    other thread running; otherwise this gives the function itself.
    """
    if jobs <= 1 or sys.platform != "linux" or threading.active_count() > 1:
        yield function
        return
    from queue import SimpleQueue

    workers: list[_Worker] = []
    idle: SimpleQueue[_Worker] = SimpleQueue()

    def call(item: Item) -> Result:
        worker = idle.get()
        try:
            return worker.call(item)
        finally:
            idle.put(worker)

    try:
        # A signal in the middle of a fork would unwind the parent's stack in the child.
        with signals_blocked():
            for _ in range(jobs):
                workers.append(_Worker(function, workers))
                idle.put(workers[-1])
        yield call
    finally:
        for worker in workers:
            worker.stop()


class _Worker:
    """A forked process with a pipe of its own, so that each side learns at once of the other's death.

    The standard pools share one queue, and can hang for good when a process is killed.
    """

    def __init__(self, function: Callable[[Any], Any], others: list["_Worker"]) -> None:
        from multiprocessing.connection import Pipe

        self._pipe, childs_pipe = Pipe()
        self._process = os.fork()
        if self._process == 0:
            _serve(function, childs_pipe, [worker._pipe for worker in (self, *others)])
        childs_pipe.close()

    def call(self, item: Any) -> Any:
        from concurrent.futures import BrokenExecutor

        try:
            self._pipe.send(item)
            result, error = self._pipe.recv()
        except (EOFError, OSError):
            raise BrokenExecutor("a worker process was killed") from None
        if error is not None:
            raise error
        return result

    def stop(self) -> None:
        with suppress(ProcessLookupError, ChildProcessError):  # a caller that ignores SIGCHLD has none to wait for
            os.kill(self._process, signal.SIGKILL)
            os.waitpid(self._process, 0)
        self._pipe.close()


def _serve(function: Callable[[Any], Any], pipe: Any, parents_pipes: list[Any]) -> NoReturn:
    """Answer until the pipe closes or a signal comes. It never returns, as the parent's clean-up must not run here."""
    try:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
        gc.freeze()  # nor may the parent's garbage be collected here, which could flush its files twice
        for inherited in parents_pipes:
            inherited.close()
        while True:
            item = pipe.recv()
            try:
                result = function(item)
            except Exception as error:
                pipe.send((None, error))
            else:
                pipe.send((result, None))
    finally:
        os._exit(0)
