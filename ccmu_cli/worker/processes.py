"""The parent's handle on a worker, which is either forked or a new interpreter."""

from __future__ import annotations

import atexit
import io
import os
import queue
import signal
import subprocess
import sys
import threading
import warnings
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO

from ccmu_cli.model.errors import InternalError
from ccmu_cli.worker import forking, lifetime, serving
from ccmu_cli.worker.channel import (
    Stage,
    await_greeting,
    open_pipe,
    receive,
    send,
)
from ccmu_cli.worker.task import AnyTask

# Not multiprocessing's spawn, which would run the caller's script again.
_PROGRAM = (
    f"import sys; sys.path[:] = sys.argv[1:]; from {serving.__name__} import serve_spawned; "
    "serve_spawned()"
)


class Worker:
    """What the process sends arrives in `messages`, and last of all `Stage.GONE`."""

    def __init__(self) -> None:
        self.messages: queue.SimpleQueue[object] = queue.SimpleQueue()
        self.is_ready = False
        """Whether a new interpreter has loaded the solvers, so that it can be sent a task."""

    def submit(self, task: AnyTask) -> None:
        """Sends the task. If the process has died, that shows in `messages` and not here."""
        raise NotImplementedError

    def release(self, done: AnyTask) -> None:
        """Keeps the process for another task, or ends it."""
        raise NotImplementedError

    def end(self) -> int | None:
        """Kills the process if it still runs. Returns its exit code, or minus its signal."""
        raise NotImplementedError

    def _listen(self, replies: io.FileIO) -> None:
        try:
            while True:
                self.messages.put(receive(replies))
        except (EOFError, OSError):
            pass
        except Exception as error:
            self.messages.put(error)
        self.messages.put(Stage.GONE)


class ForkedWorker(Worker):
    """Inherits its first task from the parent's memory, or else waits to be sent one."""

    def __init__(self, task: AnyTask | None) -> None:
        super().__init__()
        if task is not None:
            # Loaded here once, so that a command with many tasks does not load it for each.
            import scipy.sparse  # noqa: F401

        (self._replies, writing), (reading, self._requests) = open_pipe(), open_pipe()
        self._code: int | None = None
        parent = os.getpid()
        with writing, reading:
            # Python warns of the thread that draws progress. The child shares nothing with it.
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                self._pid = os.fork()
            if not self._pid:
                try:
                    self._replies.close()
                    self._requests.close()
                    serving.serve_forked(task, reading, writing, parent)
                finally:
                    os._exit(0)
        self._listener = threading.Thread(target=self._listen, args=[self._replies], daemon=True)
        self._listener.start()

    def submit(self, task: AnyTask) -> None:
        with suppress(OSError):
            send(self._requests, task)

    def release(self, done: AnyTask) -> None:
        if len(done.problem.edges) <= forking.reused_edges:
            _idle_forks.append(self)
        else:
            self.end()

    def end(self) -> int | None:
        if not self._replies.closed:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(self._pid, signal.SIGKILL)
                self._code = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
            self._listener.join()
            self._replies.close()
            self._requests.close()
        return self._code


class SpawnedWorker(Worker):
    """A new interpreter, which runs one task after another. Get one from `pool`."""

    def __init__(self) -> None:
        super().__init__()
        self._process: subprocess.Popen[bytes] | None = None
        self._pipes: list[IO[bytes]] = []
        self._launched = threading.Event()
        # Linux kills the worker when the thread that started it ends, so it gets its own thread.
        self._keeper = threading.Thread(target=self._keep, name="ccmu worker", daemon=True)
        self._keeper.start()

    @property
    def is_alive(self) -> bool:
        return self._keeper.is_alive()

    def submit(self, task: AnyTask) -> None:
        with suppress(OSError):
            if self._process and self._process.poll() is None:
                send(self._requests, task)

    def release(self, done: AnyTask) -> None:
        pool.put_back(self)

    def end(self) -> int | None:
        self._launched.wait()
        if self._process:
            self._process.kill()
        self._keeper.join(timeout=5)
        for pipe in self._pipes:
            pipe.close()
        pool.forget(self)
        return self._process.returncode if self._process else None

    def disown(self) -> None:
        """Called in a fork of the caller. The worker stays with the original process."""
        for pipe in self._pipes:
            pipe.close()
        if self._process:
            self._process.returncode = 0

    def _keep(self) -> None:
        with ExitStack() as stack:
            try:
                with pool.lock:
                    replies = self._launch(stack)
            except Exception as error:
                self.messages.put(InternalError(f"The solver's process cannot start: {error}"))
                return
            finally:
                self._launched.set()
            if printed := await_greeting(replies):
                self.messages.put(InternalError(f"The solver's process cannot start: {printed}"))
            self._listen(replies)

    def _launch(self, stack: ExitStack) -> io.FileIO:
        (their_input, self._requests), (replies, their_output) = open_pipe(), open_pipe()
        self._pipes += [self._requests, replies]
        with their_input, their_output:
            self._process = subprocess.Popen(
                [_interpreter(), "-c", _PROGRAM, *_import_path()],
                stdin=their_input,
                stdout=their_output,
                stderr=their_output,
                # The arrays are too thin for BLAS threads to help.
                env={"OPENBLAS_NUM_THREADS": "1"} | dict(os.environ),
                # This lets subprocess use posix_spawn, which runs no library's fork handler.
                close_fds=sys.platform == "win32",
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        stack.callback(self._process.wait)
        stack.callback(self._process.kill)
        if not lifetime.KERNEL_WATCHES and (
            lifeline := stack.enter_context(lifetime.guard(self._process.pid))
        ):
            self._pipes.append(lifeline)
        return replies


class _Pool:
    """The spawned workers. It grows to the most tasks that have run at the same time."""

    _workers: set[SpawnedWorker]
    _idle: list[SpawnedWorker]

    def __init__(self) -> None:
        self._empty()
        atexit.register(self.end_all)
        if sys.platform != "win32":
            # The lock keeps a fork from copying the pipes of a worker that is half started.
            os.register_at_fork(
                before=lambda: self.lock.acquire(),
                after_in_parent=lambda: self.lock.release(),
                after_in_child=self._disown_all,
            )

    def take(self) -> SpawnedWorker:
        with self.lock:
            while self._idle:
                if (worker := self._idle.pop()).is_alive:
                    return worker
                worker.end()
            return self.start()

    def start(self) -> SpawnedWorker:
        with self.lock:
            self._workers.add(worker := SpawnedWorker())
            return worker

    def put_back(self, worker: SpawnedWorker) -> None:
        with self.lock:
            if worker in self._workers:
                self._idle.append(worker)

    def forget(self, worker: SpawnedWorker) -> None:
        with self.lock:
            self._workers.discard(worker)

    def end_all(self) -> None:
        with self.lock:
            workers, self._idle = list(self._workers), []
        for worker in workers:
            worker.end()

    def _disown_all(self) -> None:
        for worker in self._workers:
            worker.disown()
        self._empty()

    def _empty(self) -> None:
        self.lock = threading.RLock()
        self._workers, self._idle = set(), []


pool = _Pool()
_idle_forks: list[ForkedWorker] = []


def start_early() -> None:
    """Has a worker load the solvers while the caller loads the rest and reads the instance."""
    if not forking.is_allowed:
        pool.put_back(pool.take())
    elif not _idle_forks:
        _idle_forks.append(ForkedWorker(None))


def worker_for(task: AnyTask, may_reuse: bool) -> Worker:
    """A worker that has the task, unless it is still starting: then it says READY first."""
    worker: Worker
    if not forking.is_allowed:
        worker = pool.take() if may_reuse else pool.start()
        if worker.is_ready:
            worker.submit(task)
    elif may_reuse and _idle_forks and len(task.problem.edges) <= forking.SENT_EDGES:
        (worker := _idle_forks.pop()).submit(task)
    else:
        _end_idle_forks()
        worker = ForkedWorker(task)
    return worker


@atexit.register
def _end_idle_forks() -> None:
    while _idle_forks:
        _idle_forks.pop().end()


def _interpreter() -> str:
    """In a server that embeds Python, sys.executable is the server."""
    if not Path(sys.executable or "").name.lower().startswith("python"):
        for name in (
            "bin/python{}.{}".format(*sys.version_info),
            "Scripts/python.exe",
            "python.exe",
        ):
            if (path := Path(sys.exec_prefix, name)).exists():
                return str(path)
    if getattr(sys, "frozen", False):
        # Its executable would run the whole program again, and so on without end.
        raise RuntimeError("a frozen program has no Python interpreter to run it in.")
    return sys.executable


def _import_path() -> list[str]:
    """The caller's import path, with the folder of this copy of ccmu on it."""
    folders = []
    for entry in sys.path:
        # The working directory may have been removed, and imports skip what is not a path.
        with suppress(OSError, TypeError):
            folders.append(str(Path(entry).absolute()))
    own = str(Path(__file__).parents[__name__.count(".")])
    return folders if own in folders else [own, *folders]
