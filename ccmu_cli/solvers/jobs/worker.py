"""Runs a job in a process of its own, so that it can be ended at any moment.

Native solvers hold the interpreter for as long as they state, and some print. Apart from
them, the time limit and Ctrl-C are honoured at once, and standard output stays clean.
"""

from __future__ import annotations

import ctypes
import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import IO

from ccmu_cli.model.errors import Fault, InternalError, InvalidInputError
from ccmu_cli.solvers.jobs.job import Job, Send, Snapshot
from ccmu_cli.solvers.jobs.run_job import run_job

CAN_FORK = sys.platform == "linux"
_GRACE = 0.25
"""Seconds past the limit in which a solver may still hand in what it has."""
_PR_SET_PDEATHSIG = 1


def supervise(job: Job, watch: Send | None = None) -> Snapshot:
    """The last snapshot that the job sent before it ended, or was ended."""
    deadline = time.monotonic() + job.time_limit
    snapshot = Snapshot()
    messages: queue.SimpleQueue[object] = queue.SimpleQueue()
    try:
        with (_forked if CAN_FORK else _spawned)(job, deadline) as stream:
            threading.Thread(target=_listen, args=(stream, messages.put), daemon=True).start()
            while time.monotonic() < deadline + _GRACE:
                try:
                    message = messages.get(timeout=0.05)
                except queue.Empty:
                    continue
                if message is None:
                    return snapshot
                if isinstance(message, Exception):
                    raise message
                assert isinstance(message, Snapshot)
                snapshot = message
                if watch:
                    watch(snapshot)
            snapshot.stopped = "time"
    except KeyboardInterrupt:
        snapshot.stopped = "interrupt"
    return snapshot


def _listen(stream: IO[bytes], deliver: Callable[[object], None]) -> None:
    with stream:
        try:
            while isinstance(message := pickle.load(stream), Snapshot):
                deliver(message)
        except (EOFError, OSError, pickle.UnpicklingError):
            message = InternalError("The solver's process ended early, perhaps for lack of memory.")
    deliver(message)


def _serve(job: Job, deadline: float, stream: IO[bytes]) -> None:
    def send(message: object) -> None:
        pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
        stream.flush()

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The collector would otherwise walk, and so copy, all that the parent has loaded.
    gc.freeze()
    quiet = os.open(os.devnull, os.O_WRONLY)
    for descriptor in (1, 2):
        os.dup2(quiet, descriptor)
    try:
        run_job(job, deadline, send)
        send(None)
    except InvalidInputError as error:
        send(error)
    except MemoryError:
        send(
            InvalidInputError(
                Fault("There is not enough memory.", "Use fewer edges.", job.problem.file)
            )
        )
    except Exception:
        send(InternalError(traceback.format_exc()))


@contextmanager
def _forked(job: Job, deadline: float) -> Iterator[IO[bytes]]:
    reading, writing = os.pipe()
    # Python warns of forking beside threads. The child uses none of theirs.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        child = os.fork()
    if not child:
        try:
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
            os.close(reading)
            _serve(job, deadline, os.fdopen(writing, "wb"))
        finally:
            os._exit(0)
    try:
        os.close(writing)
        yield os.fdopen(reading, "rb")
    finally:
        with suppress(ProcessLookupError, ChildProcessError):
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)


@contextmanager
def _spawned(job: Job, deadline: float) -> Iterator[IO[bytes]]:
    """Not multiprocessing's spawn, which would run the caller's script again."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    pipe = subprocess.PIPE
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__], stdin=pipe, stdout=pipe, env=environment
    )
    try:
        assert child.stdin is not None
        assert child.stdout is not None
        with child.stdin:
            pickle.dump((job, deadline), child.stdin, pickle.HIGHEST_PROTOCOL)
        yield child.stdout
    finally:
        child.kill()
        child.wait()


if __name__ == "__main__":
    _job, _deadline = pickle.load(sys.stdin.buffer)
    _serve(_job, _deadline, os.fdopen(os.dup(1), "wb"))
