"""PNG without row filters. For charts, Pillow's take four times as long and give larger files."""
from __future__ import annotations

import struct
import zlib
from pathlib import Path
from typing import Any

import numpy as np

SIGNATURE, RGB, METRE = b'\x89PNG\r\n\x1a\n', 2, 1


def _chunk(kind: bytes, data: bytes) -> bytes:
    return struct.pack('>I', len(data)) + kind + data + struct.pack('>I', zlib.crc32(kind + data))


def write(path: Path, pixels: np.ndarray[Any, Any], dpi: float) -> None:
    """The pixels are bytes by row, column and colour. A fourth colour is left out."""
    height, width = pixels.shape[:2]
    rows = np.zeros((height, 1 + 3 * width), np.uint8)  # each begins with its filter
    for colour in range(3):
        rows[:, 1 + colour::3] = pixels[:, :, colour]
    per_metre = round(dpi / 0.0254)
    path.write_bytes(
        SIGNATURE + _chunk(b'IHDR', struct.pack('>IIBB3x', width, height, 8, RGB)) +
        _chunk(b'pHYs', struct.pack('>IIB', per_metre, per_metre, METRE)) +
        _chunk(b'IDAT', zlib.compress(rows.data, 3)) + _chunk(b'IEND', b''))
