"""Hands a task to a worker, follows it, and ends it when time is up or the run is stopped."""

from __future__ import annotations

import queue
import signal
import time
from collections.abc import Callable
from typing import Any

from ccmu_cli.model.errors import InternalError
from ccmu_cli.model.result import Stop
from ccmu_cli.worker import forking
from ccmu_cli.worker.channel import Stage
from ccmu_cli.worker.processes import Worker, start_early, worker_for
from ccmu_cli.worker.side_by_side import turn_given_up
from ccmu_cli.worker.task import AnyTask, ReportT, Task, TaskReport
from ccmu_cli.worker.termination import termination

_GRACE = 0.25
"""Seconds past the limit in which a task may still send its last report."""
_LONGEST_START = 300.0
"""Seconds after which a worker that has not begun its task is taken to hang."""
_CRASHES = (-signal.SIGSEGV, -signal.SIGILL, -signal.SIGFPE, 0xC0000005, 0xC000001D, 0xC0000094)
"""The exit codes of a bad address, instruction or division: on POSIX, and then on Windows."""


def warm_up() -> None:
    """Starts a worker if none is idle, so that it loads the solvers while the caller reads."""
    if not forking.is_allowed:
        start_early()


def supervise(
    task: Task[ReportT, Any], progress: Callable[[str], None] | None
) -> tuple[ReportT, float]:
    """The task's last report, and the seconds that it ran."""
    run = _Run(task, progress)
    stop: Stop | None = None
    with turn_given_up():
        try:
            stop = run.follow(is_first_try=True)
        except KeyboardInterrupt:
            stop = "interrupt"
        finally:
            seconds = 0.0 if run.started is None else time.monotonic() - run.started
            run.dismiss_worker()
    # Sent to a process group, SIGTERM may kill the worker before it is noticed here.
    if stop and termination.is_requested:
        stop = "terminate"
    run.report.stopped = stop or run.report.stopped
    return run.report, seconds


class _Run:
    def __init__(self, task: AnyTask, progress: Callable[[str], None] | None) -> None:
        self.task, self.progress = task, progress
        self.report = task.empty_report()
        self.started: float | None = None
        self._worker: Worker | None = None
        self._is_done = False

    def follow(self, is_first_try: bool) -> Stop | None:
        """Starts the task and reads its reports. Returns why it was cut short, if it was."""
        self._worker = worker = worker_for(self.task, may_reuse=is_first_try)
        deadline = time.monotonic() + _LONGEST_START
        while time.monotonic() < deadline:
            termination.raise_if_requested()
            try:
                message = worker.messages.get(timeout=0.05)
            except queue.Empty:
                continue
            match message:
                case Stage.READY:
                    worker.is_ready = True
                    worker.submit(self.task)
                case Stage.STARTED:
                    self.started = time.monotonic()
                    deadline = self.started + self.task.time_limit + _GRACE
                case TaskReport():
                    self.report = message
                    if self.progress:
                        self.progress(message.progress_line())
                case Stage.DONE:
                    self._is_done = True
                    return None
                case Stage.GONE if is_first_try and self.started is None:
                    # It may have died while it was idle.
                    worker.end()
                    return self.follow(is_first_try=False)
                case Stage.GONE:
                    return self._cause_of_death(worker.end())
                case MemoryError():
                    return "memory"
                case Exception():
                    raise message
        if self.started is None:
            raise InternalError("The solver's process did not start.")
        return "time"

    def dismiss_worker(self) -> None:
        if (worker := self._worker) is None:
            return
        if self._is_done:
            worker.release(self.task)
            return
        worker.end()
        while not worker.messages.empty():
            if isinstance(message := worker.messages.get(), TaskReport):
                self.report = message

    def _cause_of_death(self, code: int | None) -> Stop:
        if code in _CRASHES or (self.started is None and code is not None and code > 0):
            raise InternalError(f"The solver's process ended early, with code {code}.")
        if code == -signal.SIGTERM:
            # A scheduler signals a task's processes one by one, and this one may be next.
            time.sleep(0.1)
        return "killed"
