"""A private X server, for pvbatch to render on."""
import contextlib
import os
import select
import shutil
import signal
import struct
import time
from collections.abc import Iterator
from pathlib import Path

from . import child, interrupts
from .job import Failure

SECONDS_TO_START = 60


def _write_authority(path: Path) -> None:
    """One cookie for any address and display, which keeps other users out."""
    any_family = 0xffff
    parts = [b'', b'', b'MIT-MAGIC-COOKIE-1', os.urandom(16)]
    path.write_bytes(struct.pack('>H', any_family) +
                     b''.join(struct.pack('>H', len(part)) + part for part in parts))


def _read_number(pipe: int) -> str:
    text, deadline = b'', time.monotonic() + SECONDS_TO_START
    while not text.endswith(b'\n') and time.monotonic() < deadline:
        interrupts.check()
        if select.select([pipe], [], [], 0.05)[0]:
            if not (more := os.read(pipe, 16)):
                break
            text += more
    if not text.endswith(b'\n'):
        raise Failure('Xvfb did not start, so no pictures can be made; use --no-figures.')
    return text.decode().strip()


@contextlib.contextmanager
def display(private: Path) -> Iterator[dict[str, str]]:
    """Yields the environment variables that lead to the display."""
    server = shutil.which('Xvfb')
    if not server:
        if not os.environ.get('DISPLAY'):
            raise Failure('Pictures need Xvfb, which is not on the PATH; install it, or use '
                          '--no-figures.')
        yield {}
        return
    authority = private / 'Xauthority'
    _write_authority(authority)
    with contextlib.ExitStack() as stack:
        reading, writing = os.pipe()
        stack.callback(os.close, reading)
        with open(writing, 'wb'), open(os.devnull, 'wb') as silence:
            os.set_inheritable(writing, True)
            # Without -noreset, the server restarts whenever its last client leaves, and the next
            # one can hang.
            stack.enter_context(child.running(
                [server, '-displayfd', str(writing), '-auth', str(authority), '-nolisten', 'tcp',
                 '-noreset', '-screen', '0', '1600x1200x24'], signal.SIGTERM, silence))
        yield {'DISPLAY': f':{_read_number(reading)}', 'XAUTHORITY': str(authority)}
