"""Whether workers are forked, which is quicker than a new interpreter and copies no problem.

Forking runs every loaded library's fork handler, and OpenBLAS's freezes any thread that is
using it. So only the ccmu command, which knows all of its threads, may ask for it.
"""

import os
import sys

IS_POSSIBLE = sys.platform == "linux"
is_allowed = False
reused_edges = -1
"""A fork is kept for the next task up to this many edges. Past that, it holds too much memory."""
SENT_EDGES = 4_000_000
"""A fork that waits is sent a task of up to this many edges. A copy of more takes much memory."""


def allow() -> None:
    global is_allowed, reused_edges
    reused_edges = 100_000
    is_allowed = IS_POSSIBLE and os.environ.get("CCMU_NO_FORK", "") in ("", "0")
