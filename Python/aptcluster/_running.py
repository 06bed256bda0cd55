"""Long calls of the library. Each runs on a thread of its own, so that the caller's thread stays
free for Ctrl-C and for showing the progress."""
from __future__ import annotations

import contextlib
import ctypes
import os
import threading
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, Optional

from ._arguments import described
from ._library import c, choice, constants, decoded, filled


class Done(float):
    """A share of the work, from 0 to 1, that also names the `stage` which it has reached."""
    stage = ''


Progress = Optional[Callable[[Done], object]]

_settings: ContextVar[tuple[int, Progress]] = ContextVar('settings', default=(0, None))
_CORE_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_bool, ctypes.c_void_p, ctypes.c_double)
_FILE_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_double, ctypes.c_void_p)
_CORE_ERRORS = {constants['APTC_BAD_INPUT']: ValueError, constants['APTC_NO_MEMORY']: MemoryError}


@described
@contextlib.contextmanager
def running(*, threads: int = 0, progress: Progress = None) -> Iterator[None]:
    """Sets how the analyses within a `with` block run.

    With 0 `threads` they use all cores. `progress` gets the share done, from 0 to 1, on the
    caller's thread; an exception in it ends the work. That number has an attribute `stage`, with a
    name such as "Links".
    """
    token = _settings.set((threads, progress))
    try:
        yield
    finally:
        _settings.reset(token)


class Call:
    def __init__(self) -> None:
        self._done, self._cancelled = Done(0), False
        self.context: Any = None  # Core's
        self._callbacks = (_CORE_CALLBACK(lambda _, done: self._goes_on(done)),
                           _FILE_CALLBACK(lambda done, _: not self._goes_on(done)))
        self.for_core, self.for_files = (ctypes.cast(each, ctypes.c_void_p).value
                                         for each in self._callbacks)

    def _goes_on(self, done: float) -> bool:
        reached = Done(done)
        reached.stage = decoded(self.context.message) if self.context else 'Reading'
        self._done = reached
        return not self._cancelled

    def run(self, function: Any, *arguments: Any) -> int:
        """Never returns or raises before the library has let go of the arguments."""
        outcome: list[Any] = []
        finished, progress = threading.Event(), _settings.get()[1]

        def work() -> None:
            try:
                c.aptv_limit_threads()
                outcome.append(function(*arguments))
            except Exception as error:
                outcome.append(error)
            finally:
                finished.set()

        # The thread holds the arguments and this call, whatever becomes of the caller.
        try:
            threading.Thread(target=work, name='aptcluster', daemon=True).start()
        except RuntimeError:
            raise MemoryError('No thread can be started; raise the limit on memory or processes.'
                              ) from None
        try:
            while not finished.wait(0.05):
                if progress:
                    progress(self._done)
        finally:
            self._cancelled = not finished.is_set()
            while not finished.is_set():
                with contextlib.suppress(KeyboardInterrupt):
                    finished.wait()
        if isinstance(outcome[0], Exception):
            raise outcome[0]
        return int(outcome[0])


def call_core(name: str, *arguments: Any) -> None:
    """Calls a function of Core whose first argument is the context, and raises its failure."""
    call = Call()
    kernel = choice('APTCLUSTER_KERNEL', os.environ.get('APTCLUSTER_KERNEL') or 'best',
                    ('best', 'plain', 'avx2', 'avx512'))
    context = call.context = filled(c.aptc_context_defaults(), threads=_settings.get()[0],
                                    kernel=kernel, progress=call.for_core)
    if status := call.run(getattr(c, name), ctypes.byref(context), *arguments):
        raise _CORE_ERRORS.get(status, RuntimeError)(decoded(context.message))
