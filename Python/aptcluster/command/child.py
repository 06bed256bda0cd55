"""Child processes that never outlive the command."""
from __future__ import annotations

import contextlib
import ctypes
import functools
import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from typing import IO

PR_SET_PDEATHSIG = 1
SECONDS_TO_END = 10


def _end_with_parent(parent: int, ending: signal.Signals) -> None:
    if sys.platform == 'linux':
        ctypes.CDLL(None).prctl(PR_SET_PDEATHSIG, int(ending))
    if os.getppid() != parent:  # it died before the request was made
        os._exit(1)


@contextlib.contextmanager
def running(command: list[str], ending: signal.Signals, log: IO[bytes] | None,
            environment: dict[str, str] | None = None) -> Iterator[subprocess.Popen[bytes]]:
    """The child gets the signal `ending` when the block is left, or when the command is killed."""
    # In a session of its own the child gets one signal, from here: after a second one mpiexec
    # would quit without its ranks. Descriptors stay open because PMI hands one down to each rank.
    process = subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=log,
                               stderr=log, close_fds=False, start_new_session=True,
                               preexec_fn=functools.partial(_end_with_parent, os.getpid(), ending))
    try:
        yield process
    finally:
        process.send_signal(ending)
        try:
            process.wait(SECONDS_TO_END)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
