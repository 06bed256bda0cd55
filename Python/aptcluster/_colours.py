"""The colours of clusters and elements. They are those of the native plugin."""
from __future__ import annotations

import math
from collections.abc import Sequence

Colour = tuple[float, ...]

_DISTINCT = (0xe6392f, 0x2f8fe6, 0x3fbf4a, 0xf5a623, 0xa85fe0, 0x22c7c7, 0xf06fb8, 0xc9d62b,
             0xa8652b, 0x8fb8ff, 0x12805c, 0xffc9a1)
UNRANGED = (160 / 255,) * 3


def distinct(number: int) -> Colour:
    return tuple(part / 255 for part in _DISTINCT[number % len(_DISTINCT)].to_bytes(3, 'big'))


def _dark(colour: Sequence[float]) -> Colour:
    lightness = 0.3 * colour[0] + 0.59 * colour[1] + 0.11 * colour[2]
    return tuple(part * 0.68 / max(lightness, 0.68) for part in colour)


def symbols(name: str, formula: str) -> list[str]:
    return [term.rpartition(':')[0] for term in formula.split()] or [name]


def of_elements(names: Sequence[str], formulas: Sequence[str],
                colours: Sequence[Sequence[float]]) -> dict[str, Colour]:
    """Dark enough for a line on white. One that has no ion of its own, or whose colour is taken,
    gets a spare one."""
    found: dict[str, Colour] = {}
    spare = 0
    ions = list(zip(map(symbols, names, formulas), colours))[1:]
    for elements, own in sorted(ions, key=lambda ion: len(ion[0]) > 1):
        for element in elements:
            colour = _dark(own)
            for _ in _DISTINCT * (element not in found):
                if all(math.dist(colour, other) >= 0.05 for other in found.values()):
                    break
                colour, spare = _dark(distinct(spare)), spare + 1
            found.setdefault(element, colour)
    return found
