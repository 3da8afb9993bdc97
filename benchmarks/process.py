"""Runs a command under a time cap, and measures it."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

CCMU = (sys.executable, "-m", "ccmu_cli")


@dataclass(frozen=True)
class Measured:
    code: int
    seconds: float
    megabytes: float
    output: str


def measure(*command: object, cap: float = 600, interrupt_at: float | None = None) -> Measured:
    """Memory is the peak of the process plus its children; pages that they share count twice."""
    with tempfile.TemporaryFile("w+") as output:
        started, pages = time.perf_counter(), 0
        child = subprocess.Popen(
            list(map(str, command)),
            stdout=output,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        try:
            while child.poll() is None and (elapsed := time.perf_counter() - started) < cap:
                pages = max(pages, _resident_pages(child.pid))
                if interrupt_at is not None and elapsed >= interrupt_at:
                    os.killpg(child.pid, signal.SIGINT)
                    interrupt_at = None
                time.sleep(0.002 if elapsed < 1 else 0.01)
            seconds = time.perf_counter() - started
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
        output.seek(0)
        return Measured(
            child.wait(), seconds, pages * os.sysconf("SC_PAGE_SIZE") / 1e6, output.read()
        )


def _resident_pages(pid: int) -> int:
    """Linux only; elsewhere memory reads as 0."""
    pages = 0
    with suppress(OSError):
        pages = int(Path(f"/proc/{pid}/statm").read_text().split()[1])
        # Each thread lists only the children that it started.
        for listing in Path(f"/proc/{pid}/task").glob("*/children"):
            pages += sum(_resident_pages(int(child)) for child in listing.read_text().split())
    return pages


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(title: str, *headings: str) -> None:
    print(f"\n{title}\n")
    print_row(*headings)
    print("|---" * len(headings) + "|")
