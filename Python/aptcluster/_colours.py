"""The library's colours of clusters."""
from __future__ import annotations

import ctypes

from ._library import c

Colour = tuple[float, ...]


def distinct(number: int) -> Colour:
    colour = (ctypes.c_double * 3)()
    c.aptf_distinct_colour(int(number), colour)
    return tuple(colour)
