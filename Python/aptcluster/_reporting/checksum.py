"""The record of an input file. It is made on a thread of its own, while the analysis runs."""
from __future__ import annotations

import hashlib
import os
import threading

from . import interrupts
from .job import Row


class Checksum:
    def __init__(self, path: str) -> None:
        self._path, self._hash, self._bytes = path, hashlib.sha256(), 0
        self._failure: OSError | None = None
        self._abandoned = False
        self._thread = threading.Thread(target=self._read, daemon=True)
        self._thread.start()

    def _read(self) -> None:
        if not os.path.isfile(self._path):  # what is wrong with it is for the reader to say
            return
        block = memoryview(bytearray(1 << 22))
        try:
            with open(self._path, 'rb', buffering=0) as file:
                while not self._abandoned and (size := file.readinto(block)):
                    self._hash.update(block[:size])
                    self._bytes += size
        except OSError as error:
            self._failure = error

    def abandon(self) -> None:
        self._abandoned = True

    def record(self) -> Row:
        while self._thread.is_alive():
            interrupts.check()
            self._thread.join(0.05)
        if self._failure:
            raise self._failure
        return {'path': os.path.abspath(self._path), 'bytes': self._bytes,
                'sha256': self._hash.hexdigest()}
