"""Means, minima and fitted lines, with their standard errors."""
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pipeline import Table

Array = NDArray[np.float64]


class Estimate(NamedTuple):
    value: float
    error: float = np.nan


def mean(samples: Iterable[float]) -> Estimate:
    """Over independent realisations."""
    values = np.array(list(samples), float)
    error = values.std(ddof=1) / np.sqrt(len(values)) if len(values) > 1 else np.nan
    return Estimate(float(values.mean()), float(error))


def pooled(runs: Sequence[Table], column: str) -> Array:
    """The mean of a column over realisations that have the same rows."""
    return np.asarray(np.mean([run[column] for run in runs], axis=0))


def pooled_sizes(runs: Sequence[Table], column: str, largest: int) -> Array:
    """The mean of a size distribution, indexed by the size."""
    total = np.zeros(largest + 1)
    for run in runs:
        total += np.bincount(run['Size'], run[column], largest + 1)[:largest + 1]
    return total / len(runs)


def vertex(x: Array, y: Array) -> tuple[float, float]:
    """The lowest point of the parabola through the points, within their range."""
    fine = np.linspace(x.min(), x.max(), 4001)
    fitted = np.polyval(np.polyfit(x, y, 2), fine)
    return float(fine[fitted.argmin()]), float(fitted.min())


def minima(runs: Sequence[Table], column: str = 'Neighbours',
           score: str = 'W2Reduced') -> tuple[Array, Array]:
    """For each sweep, the column's value where the score is least, and the score there.

    A parabola is laid through the rows around the lowest point of the pooled curve: up to seven
    where it is flat and noisy, and three where it is sharp, as a wider one would undershoot.
    """
    curve = pooled(runs, score)
    centre = int(np.clip(np.nanargmin(curve), 1, len(curve) - 2))
    near = slice(centre - 1, centre + 2)
    for reach in (2, 3):
        wider = slice(max(centre - reach, 0), centre + reach + 1)
        if curve[wider].max() < 1.4 * curve[centre]:
            near = wider
    found = np.array([vertex(np.array(run[column][near]), np.array(run[score][near]))
                      for run in runs])
    return found[:, 0], found[:, 1]


def best(runs: Sequence[Table], column: str = 'Neighbours') -> Array:
    return minima(runs, column)[0]


def least(runs: Sequence[Table]) -> Array:
    return minima(runs)[1]


def exponent(x: ArrayLike, realisations: ArrayLike) -> Estimate:
    """Of a power law. The second argument has a row for each x and a column for each seed."""
    return mean(np.polyfit(np.log(x), np.log(realisations), 1)[0])
