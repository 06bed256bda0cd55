"""Figs. 7, 9 and 10: how the best cutoff and its score vary with the alloy and the order."""
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

import pipeline
import plots
from claims import Claim, above, against_trial, below, near
from estimates import Array, best, exponent, least, mean
from pipeline import MATRIX, Table

FIGURES = ('fig7', 'fig9', 'fig10')
ORDERS, EUCLIDEAN_ORDERS = (1, 4, 6, 8, 10), (1, 6)
SERIES = [('kMCN', k) for k in ORDERS] + [('DBSCAN', k) for k in EUCLIDEAN_ORDERS]
SMALL, LARGE = SIZES = (20, 100)
RICH = (0.15, 0.2, 0.3, 0.5, 0.75)  # c_P
LEAN = (0.025, MATRIX, 0.1)  # c_M, for large precipitates of c_P = 0.5
# The best cutoff and its score by an independent implementation, for c_P = 0.5 and n_P = 20.
TRIAL = {('kMCN', 1): (18, 0.20), ('DBSCAN', 1): (0.53, 0.22),
         ('kMCN', 6): (29, 0.18), ('DBSCAN', 6): (0.61, 0.20)}
Data = dict[str, list[Table]]


def key(method: str, order: int, size: int, rich: float, lean: float = MATRIX) -> str:
    return f'{method} {order} {size} {rich} {lean}'


def sweep_around(sweeper: Any, method: str, z: float) -> Table:
    """Thirteen cutoffs, in steps of about a twelfth of the z neighbours."""
    if method == 'DBSCAN':
        centre = 0.2 * z ** (1 / 3)  # nm, in the simulated aluminium
        step = centre / 36
    else:
        centre, step = round(z), max(1, round(z / 6)) / 2
    return pipeline.sweep(sweeper, method, centre - 6 * step, centre + 6 * step, step)


def bracket(sweeper: Any, method: str, z: float) -> tuple[float, Table]:
    """Moves the range from a first guess at z until the least score lies well inside it."""
    for _ in range(4):
        run = sweep_around(sweeper, method, z)
        lowest = int(np.nanargmin(run['W2Reduced']))
        if abs(lowest - 6) <= 3:
            return z, run
        z = run['Neighbours'][lowest]
    return z, sweep_around(sweeper, method, z)


def measure_alloy(scale: float, size: int, rich: float, lean: float) -> Data:
    data: Data = {}
    centres: dict[str, float] = {}
    for seed in (1, 2, 3):
        with pipeline.alloy(170 * scale, pipeline.spheres(size, rich), lean, Seed=seed) as atoms, \
                pipeline.analysis('APTParameterSweep', atoms, MinimumSize=size // 2) as sweeper:
            for method, k in reversed(SERIES):
                sweeper.Order, name = k, key(method, k, size, rich, lean)
                if name in centres:
                    data[name].append(sweep_around(sweeper, method, centres[name]))
                else:
                    guess = 0.7 * max(k, 3.6) / math.sqrt(rich * lean)
                    centres[name], run = bracket(sweeper, method, guess)
                    data[name] = [run]
    return data


def measure(scale: float) -> Data:
    alloys = [(size, rich, MATRIX) for size in SIZES for rich in RICH]
    alloys += [(LARGE, 0.5, lean) for lean in LEAN if lean != MATRIX]
    return {name: runs for alloy in alloys for name, runs in measure_alloy(scale, *alloy).items()}


def by_composition(data: Data, k: int, size: int, column: str, method: str = 'kMCN') -> Array:
    """The column at the best cutoff, with a row for each c_P and a column for each seed."""
    sweeps = [data[key(method, k, size, rich)] for rich in RICH]
    return np.array([least(runs) if column == 'W2Reduced' else best(runs, column)
                     for runs in sweeps])


def by_matrix(data: Data, k: int) -> Array:
    return np.array([best(data[key('kMCN', k, LARGE, 0.5, lean)]) for lean in LEAN])


def plot_means(panel: Any, x: Sequence[float], samples: Array, style: str, label: str) -> None:
    panel.errorbar(x, *zip(*map(mean, samples)), fmt=style, markersize=3, linewidth=1, label=label)


def draw(data: Data, folder: Path) -> None:
    rich, best_z = 'Precipitate concentration $c_P$', 'Best $z$'
    both = f'Solid: $n_P$ = {LARGE}; dashed: $n_P$ = {SMALL}'
    with plots.figure(folder, 'fig7', 'Fig. 7: the best cutoff of kMCN; dotted: a slope of −1/2',
                      (rich, best_z), ('Matrix concentration $c_M$', best_z)) as (left, right):
        for number, k in enumerate(ORDERS):
            for size, style, label in ((LARGE, 'o-', f'$k$ = {k}'), (SMALL, 'o--', '')):
                plot_means(left, RICH, by_composition(data, k, size, 'Neighbours'),
                           f'C{number}{style}', label)
            plot_means(right, LEAN, by_matrix(data, k), 'o-', f'$k$ = {k}')
        for panel, x, title in ((left, RICH, both), (right, LEAN, f'$c_P$ = 0.5, $n_P$ = {LARGE}')):
            panel.loglog(x, 20 * np.sqrt(x[0] / np.array(x)), 'k:')
            panel.minorticks_off()
            panel.set_xticks(x, map(str, x))
            panel.set_yticks((10, 20, 40, 80), ('10', '20', '40', '80'))
            panel.set_title(title)
    with plots.figure(folder, 'fig9', f'Fig. 9: scaling of the best cutoff. {both}',
                      (rich, r'Best $\zeta$ of the matrix'),
                      ('Order $k$', r'Best $z\,\sqrt{c_P c_M}$')) as (left, right):
        for number, k in enumerate(ORDERS):
            for size, style, label in ((LARGE, 'o-', f'$k$ = {k}'), (SMALL, 'o--', '')):
                plot_means(left, RICH, by_composition(data, k, size, 'ZetaMatrix'),
                           f'C{number}{style}', label)
        z = np.array([by_composition(data, k, LARGE, 'Neighbours') for k in ORDERS])
        for row, value in enumerate(RICH):
            plot_means(right, ORDERS, z[:, row] * math.sqrt(value * MATRIX), 'o-',
                       f'$c_P$ = {value}')
    with plots.figure(folder, 'fig10', 'Fig. 10: the score at the best cutoff',
                      *[(rich, plots.SCORE)] * len(SIZES)) as panels:
        for panel, size in zip(panels, SIZES):
            for method, k in SERIES:
                style = f'C{ORDERS.index(k)}' + ('o-' if method == 'kMCN' else 's:')
                plot_means(panel, RICH, by_composition(data, k, size, 'W2Reduced', method), style,
                           f'{method}, $k$ = {k}')
            panel.set(title=f'$n_P$ = {size}', ylim=(0, 0.55))


def compare_cutoffs(data: Data) -> list[Claim]:
    z = {(k, size): by_composition(data, k, size, 'Neighbours') for k in ORDERS for size in SIZES}
    shift = {k: (z[k, SMALL] / z[k, LARGE]).mean(axis=0) for k in ORDERS}
    zeta = np.array([by_composition(data, k, LARGE, 'ZetaMatrix') for k in ORDERS])
    return [*(near('Fig. 7', f'n_P = {size}, k = {k}: exponent of the best z in c_P', -0.5,
                   exponent(RICH, z[k, size])) for size in SIZES for k in (1, 6)),
            *(near('Fig. 9', f'n_P = {LARGE}, k = {k}: exponent of the best z in c_M', -0.5,
                   exponent(LEAN, by_matrix(data, k))) for k in (1, 6)),
            above('Fig. 7', f'k = 1: best z, n_P = {SMALL} over {LARGE}', 1, mean(shift[1])),
            above('Fig. 7', 'That ratio, k = 10 over k = 1', 1, mean(shift[10] / shift[1])),
            *(near('Fig. 9', f'n_P = {LARGE}: best ζ, k = {k} over k = 1, mean over c_P', 1,
                   mean((zeta[ORDERS.index(k)] / zeta[0]).mean(axis=0))) for k in (4, 6, 10))]


def compare_scores(data: Data) -> list[Claim]:
    # Indexed by size, c_P and seed.
    score = {(method, k): np.array([by_composition(data, k, size, 'W2Reduced', method)
                                    for size in SIZES]) for method, k in SERIES}
    ranked = np.array([score['kMCN', k] for k in ORDERS])
    first, sixth = score['kMCN', 1], score['kMCN', 6]
    return [*(above('Fig. 10', f'k = {k}: W2, DBSCAN over kMCN, mean over the alloys', 1,
                    mean((score['DBSCAN', k] / score['kMCN', k]).mean(axis=(0, 1))))
              for k in EUCLIDEAN_ORDERS),
            below('Fig. 10', f'W2, n_P = {LARGE} over {SMALL}, mean over k and c_P', 1,
                  mean((ranked[:, 1] / ranked[:, 0]).mean(axis=(0, 1)))),
            below('Fig. 10', f'c_P = {RICH[0]}: W2, k = 6 over k = 1', 1,
                  mean((sixth / first)[:, 0].mean(axis=0))),
            above('§6.3', f'c_P = {RICH[-1]}: W2, k = 6 over k = 1', 1,
                  mean((sixth / first)[:, -1].mean(axis=0))),
            near('Fig. 10', 'c_P ≥ 0.5: the k with the least W2', 6,
                 mean(np.take(ORDERS, ranked[:, :, -2:].mean(axis=(1, 2)).argmin(axis=0))), 2)]


def compare(data: Data) -> list[Claim]:
    rows = compare_cutoffs(data) + compare_scores(data)
    for (method, k), reference in TRIAL.items():
        rows += against_trial(f'c_P = 0.5, n_P = {SMALL}, k = {k}, {method}',
                              data[key(method, k, SMALL, 0.5)], *reference)
    return rows
