"""Draws a result's figures on a thread of its own, while the library works on the next tables."""
from __future__ import annotations

import importlib
import queue
import threading
from pathlib import Path

from . import interrupts
from .job import Result


class Painter:
    def __init__(self, folder: Path) -> None:
        importlib.import_module('numpy')  # which two threads must not begin to load together
        importlib.import_module('logging')  # whose hooks must not come in the middle of a fork
        self._folder, self._abandoned = folder, False
        self._failure: Exception | None = None
        self._offers: queue.SimpleQueue[tuple[Result, set[str]] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work)
        self._thread.start()

    def _work(self) -> None:
        try:
            from .figures import drawing
            seen: set[str] = set()
            for result, tables in iter(self._offers.get, None):
                for draw in drawing.figures_of(result, tables - seen, self._folder):
                    if self._abandoned:
                        return
                    draw()
                seen |= tables
        except Exception as error:
            self._failure = error

    def offer(self, result: Result) -> None:
        """The tables that it has so far, which must not change any more."""
        self._offers.put((result, set(result.tables)))

    def finish(self, result: Result) -> None:
        self.offer(result)
        self._offers.put(None)
        while self._thread.is_alive():
            interrupts.check()
            self._thread.join(0.05)
        if self._failure:
            raise self._failure

    def abandon(self) -> None:
        """Returns once nothing more will be written."""
        self._abandoned = True
        self._offers.put(None)
        self._thread.join()
