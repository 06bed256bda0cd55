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
    return np.mean([run[column] for run in runs], axis=0)


def pooled_sizes(runs: Sequence[Table], column: str, largest: int) -> Array:
    """The mean of a size distribution, indexed by the size."""
    total = np.zeros(largest + 1)
    for run in runs:
        total += np.bincount(run['Size'], run[column], largest + 1)[:largest + 1]
    return total / len(runs)


def vertex(x: Array, y: Array) -> tuple[float, float]:
    """The lowest point of the parabola through the points, within their range."""
    fine = np.linspace(x.min(), x.max(), 401)
    fitted = np.polyval(np.polyfit(x, y, 2), fine)
    return float(fine[fitted.argmin()]), float(fitted.min())


def minima(runs: Sequence[Table], column: str = 'Neighbours',
           score: str = 'W2Reduced') -> tuple[Array, Array]:
    """For each sweep, the column's value where the score is least, and the score there.

    The minima are flat and noisy, so a parabola is laid through the seven rows around the lowest
    point of the pooled curve. It is fitted to the square, as the score itself is V-shaped.
    """
    centre = int(np.nanargmin(pooled(runs, score)))
    near = slice(max(centre - 3, 0), centre + 4)
    found = np.array([vertex(np.array(run[column][near]), np.square(run[score][near]))
                      for run in runs])
    return found[:, 0], np.sqrt(found[:, 1])


def best(runs: Sequence[Table], column: str = 'Neighbours') -> Array:
    return minima(runs, column)[0]


def least(runs: Sequence[Table]) -> Array:
    return minima(runs)[1]


def exponent(x: ArrayLike, realisations: ArrayLike) -> Estimate:
    """Of a power law. The second argument has a row for each x and a column for each seed."""
    return mean(np.polyfit(np.log(x), np.log(realisations), 1)[0])
