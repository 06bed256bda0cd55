"""The record of an input file. It is read in steps, so that this can go on while pvbatch works."""
import hashlib
import os
from collections.abc import Iterator

from . import interrupts
from .job import Row


class Checksum:
    def __init__(self, path: str) -> None:
        self._path, self._hash, self._bytes = path, hashlib.sha256(), 0
        self._blocks = self._read()

    def _read(self) -> Iterator[bytes]:
        with open(self._path, 'rb') as file:
            while block := file.read(1 << 22):
                yield block

    def step(self) -> bool:
        """Whether there may be more. What is wrong with a file is for the reader to say."""
        if not (os.path.isfile(self._path) and os.access(self._path, os.R_OK)):
            return False
        return self._take()

    def _take(self) -> bool:
        block = next(self._blocks, b'')
        self._hash.update(block)
        self._bytes += len(block)
        return bool(block)

    def record(self) -> Row:
        while self._take():
            interrupts.check()
        return {'path': os.path.abspath(self._path), 'bytes': self._bytes,
                'sha256': self._hash.hexdigest()}
