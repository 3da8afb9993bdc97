"""The worker's side: loads the solvers, runs tasks and sends back what it finds."""

from __future__ import annotations

import ctypes
import gc
import io
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from ccmu_cli.model.errors import InternalError, InvalidInputError
from ccmu_cli.worker.channel import Stage, greet, receive, send
from ccmu_cli.worker.lifetime import die_with_parent
from ccmu_cli.worker.task import AnyTask, Reporter

IDLE_SECONDS = 300.0
"""A worker that gets no task for this long exits."""
_SMALL_EDGES = 2_000
"""A smaller problem leaves little memory, and releasing it adds a tenth to a run of such tasks."""
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3
_KEPT_BYTES = 32 << 20
"""The largest mmap threshold that every glibc accepts. Smaller blocks stay on the heap."""


def serve_forked(
    task: AnyTask | None, requests: io.FileIO, replies: io.FileIO, parent: int
) -> None:
    """The main loop of a forked worker, which may have its first task already."""
    _detach()
    if os.getppid() == parent:
        with _reporting_failure(replies):
            _load_solvers()
            while True:
                _run(task or _next_task(requests), replies)
                task = None


def serve_spawned() -> None:
    """The main loop of a new interpreter, whose standard input and output are the pipes."""
    if sys.platform != "win32":
        _close_inherited()
    requests, replies = io.FileIO(os.dup(0), "r"), io.FileIO(os.dup(1), "w")
    _detach()
    greet(replies)
    # The caller may want to remove or unmount its working directory.
    os.chdir(os.sep)
    with _reporting_failure(replies):
        _load_solvers()
        send(replies, Stage.READY)
        while True:
            task = _next_task(requests)
            _run(task, replies)
            is_small = len(task.problem.edges) < _SMALL_EDGES
            del task
            if not is_small:
                _release_memory()


def _close_inherited() -> None:
    """The caller's own pipes and sockets would otherwise stay open as long as the worker."""
    try:
        highest = max(map(int, os.listdir("/dev/fd")))  # noqa: PTH208
    except OSError:
        highest = 1024
    os.closerange(3, highest + 1)


def _detach() -> None:
    die_with_parent()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if callable(signal.getsignal(signal.SIGTERM)):
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
    quiet = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(quiet, descriptor)


def _load_solvers() -> None:
    _keep_freed_memory()
    # Otherwise the garbage collector visits every loaded object, and a fork then copies them.
    gc.freeze()
    gc.disable()
    # The solvers import the first only when they use it, which would be on the task's clock.
    import ortools.graph.python.max_flow  # noqa: F401

    import ccmu_cli.solvers.infeasibility.loosening  # noqa: F401

    gc.freeze()
    gc.enable()


def _next_task(requests: io.FileIO) -> AnyTask:
    idle_timer = threading.Timer(IDLE_SECONDS, os._exit, [0])
    idle_timer.start()
    try:
        task: AnyTask = receive(requests)
    except EOFError:
        os._exit(0)
    finally:
        idle_timer.cancel()
    return task


def _run(task: AnyTask, replies: io.FileIO) -> None:
    work, report = task.load_work(), task.empty_report()
    reporter = Reporter(report, time.monotonic() + task.time_limit, partial(send, replies))
    send(replies, Stage.STARTED)
    work(reporter)
    if reporter.is_out_of_time:
        report.stopped = "time"
    send(replies, report)
    send(replies, Stage.DONE)


@contextmanager
def _reporting_failure(replies: io.FileIO) -> Iterator[None]:
    try:
        yield
    except InvalidInputError as error:
        send(replies, error)
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)
        send(replies, MemoryError())
    except Exception as error:
        # Under a limit on address space, this is how loading a solver's library fails.
        is_memory = isinstance(error, ImportError) and "failed to map segment" in str(error)
        send(replies, MemoryError() if is_memory else InternalError(traceback.format_exc()))


def _keep_freed_memory() -> None:
    """Stops glibc from returning each large array to the system, which makes the next one slow."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(_M_MMAP_THRESHOLD, _KEPT_BYTES)
        mallopt(_M_TRIM_THRESHOLD, 8 * _KEPT_BYTES)


def _release_memory() -> None:
    gc.collect()
    # glibc keeps freed memory for itself until it is asked.
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
