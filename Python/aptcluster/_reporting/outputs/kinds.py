"""The kinds of feature, in words and colours."""
from __future__ import annotations

import collections
from collections.abc import Iterable

from ..job import Row

# From the widest to the thinnest, which is the order to draw them in. They are duller than the
# colours of the clusters.
COLOURS = {'region': '#c9b88f', 'surface layer': '#8fb5ad', 'zone line': '#a9a3cc',
           'pole': '#6f66a8', 'boundary': '#8a7040', 'line': '#5c3a1e', 'loop': '#7d2f4f'}


def is_tube(feature: Row) -> bool:
    return feature['length_nm'] is not None


def name(feature: Row) -> str:
    if feature['kind'] == 'pole' and not is_tube(feature):
        return 'zone line'
    return 'surface layer' if feature['kind'] == 'surface' else str(feature['kind'])


def tally(names: Iterable[str]) -> list[str]:
    """As in "1 region" and "2 boundaries"."""
    return [f'{count} {kind if count == 1 else "boundaries" if kind == "boundary" else kind + "s"}'
            for kind, count in collections.Counter(names).items()]
