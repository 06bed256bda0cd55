"""Fig. 3 and Table 1: percolation thresholds against the neighbour number."""
import math
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import curve_fit

import pipeline
import plots
from claims import Claim, below, near, rounded
from estimates import Array, Estimate

FIGURES = ('fig3', 'table1')
ORDERS = (1, 4, 5, 6, 7, 8)
MAIN = 'kMCN, Λ = 1'
# Table 1: A and a of Eq. 11 for each order.
STATED = {
    'kMCN, Λ = 0.5': ((2.731, 0.788, 0.747, 0.731, 0.724, 0.722),
                      (1.05, 0.89, 0.70, 0.56, 0.43, 0.31)),
    MAIN: ((2.729, 0.787, 0.747, 0.731, 0.724, 0.721), (0.74, 0.64, 0.50, 0.36, 0.21, 0.12)),
    'kMCN, Λ = 4': ((2.734, 0.789, 0.748, 0.731, 0.724, 0.721),
                    (0.58, 0.50, 0.37, 0.25, 0.11, 0.0)),
    'DBSCAN, Λ = 1': ((2.726, 0.786, 0.746, 0.730, 0.723, 0.721),
                      (0.25, 0.21, 0.18, 0.15, 0.13, 0.11)),
    'fcc': ((2.730, 0.787, 0.746, 0.730, 0.723, 0.721), (1.90, 1.50, 1.20, 0.90, 0.70, 0.55))}
# Table 1: A, a, B and b of Eq. 12.
STATED_BENT = ((2.735, 1.22, -28.6, 40.2), (0.788, 0.90, -10.1, 19.0), (0.748, 0.77, -9.8, 17.1),
               (0.731, 0.56, -4.9, 6.2), (0.724, 0.40, -3.1, 0.4), (0.722, 0.35, -5.8, 4.7))
LINEAR_FROM = 17  # z; the paper finds Eq. 11 accurate from z0 = 18 on

Point = dict[str, float]
Data = dict[str, list[Point]]


def percolate(scale: float, method: str, plan: dict[int, tuple[float, ...]],
              **structure: Any) -> list[Point]:
    """The plan gives the cutoffs for each order."""
    # Halves and thirds of the ideal lattice must hold whole cells.
    cells = 6 * max(4, round(scale * (5 if structure.get('DetectionEfficiency') == 1 else 6)))
    points: list[Point] = []
    for order, cutoffs in plan.items():
        for cutoff in cutoffs:
            seed = len(points) + 1
            with pipeline.alloy(cells, Seed=seed, **structure) as atoms, \
                    pipeline.proxy('APTPercolation', Input=atoms, Order=order, Seed=seed,
                                   Repeats=round(240 * scale ** 2)) as percolation:
                points.append(pipeline.summary(percolation, 1,
                                               **pipeline.cutoff_properties(method, cutoff)))
    return points


def measure(scale: float) -> Data:
    def each_order(*cutoffs: float) -> dict[int, tuple[float, ...]]:
        return dict.fromkeys(ORDERS, cutoffs)

    main = {k: (max(k, 6), 12, 18, 30, 54, 120) for k in ORDERS}
    # Just past the 1st, 2nd, 3rd and 6th neighbours, in lattice constants.
    fcc_radii = [math.sqrt(shell / 2) + 0.01 for shell in (1, 2, 3, 6)]
    return {
        'kMCN, Λ = 0.5': percolate(scale, 'kMCN', each_order(18, 42, 86), Resolution=0.5),
        MAIN: percolate(scale, 'kMCN', {**main, 2: (18,), 3: (18,)}),
        'kMCN, Λ = 4': percolate(scale, 'kMCN', each_order(18, 42, 86), Resolution=pipeline.GAS),
        'DBSCAN, Λ = 1': percolate(scale, 'DBSCAN', each_order(0.53, 0.7, 0.88)),
        'fcc': percolate(scale, 'DBSCAN', each_order(*fcc_radii), DetectionEfficiency=1,
                         Resolution=0, LatticeConstant=1),
        'kVCN, Λ = 1': percolate(scale, 'kVCN', {1: (12, 18, 30)})}


def series(points: list[Point], order: int, lowest: float = 0) -> Array:
    """Rows of z, p_c and its error."""
    return np.array([(p['mean_neighbours'], p['threshold'], p['threshold_error']) for p in points
                     if p['k'] == order and p['mean_neighbours'] >= lowest
                     and math.isfinite(p['threshold_error'])]).T


def per_order(z: Any, slope: float, shift: float, bend: float = 0, bend_shift: float = 1) -> Any:
    """The form that is fitted to p_c / k."""
    return slope / (z + shift + bend / (z + bend_shift))


def refit(points: list[Point], order: int, bent: bool = False) -> list[Estimate]:
    z, threshold, error = series(points, order, 0 if bent else LINEAR_FROM)
    start, bounds = [1, 0.5, -5, 10], np.array([(0, 9), (-9, 9), (-500, 500), (0, 200)])
    count = 4 if bent else 2
    values, covariance = curve_fit(per_order, z, threshold / order, start[:count], error / order,
                                   absolute_sigma=True, bounds=bounds[:count].T, max_nfev=10000)
    return [Estimate(*pair) for pair in zip(values, np.sqrt(np.diag(covariance)))]


def write_table(data: Data, path: Path) -> None:
    lines = ['Table 1, refitted. The values of the paper are in brackets.', '',
             '| Structure | | ' + ' | '.join(f'k = {k}' for k in ORDERS) + ' |',
             '|---' * (len(ORDERS) + 2) + '|']
    blocks = [(name, name, False, rows) for name, rows in STATED.items()]
    for title, name, bent, stated in [*blocks, (f'{MAIN}, Eq. 12', MAIN, True, zip(*STATED_BENT))]:
        fits = zip(*(refit(data[name], k, bent) for k in ORDERS))
        for symbol, ours, theirs in zip('AaBb', fits, stated):
            cells = [f'{rounded(estimate)} ({value:g})' for estimate, value in zip(ours, theirs)]
            lines.append(f'| {title} | {symbol} | ' + ' | '.join(cells) + ' |')
    path.write_text('\n'.join(lines) + '\n', encoding='utf-8')


def deviations(data: Data, name: str, order: int, lowest: float = LINEAR_FROM) -> Array:
    """Rows of z, and of the percentage by which p_c exceeds Table 1's line, with its error."""
    z, threshold, error = series(data[name], order, lowest)
    stated = order * per_order(z, *(row[ORDERS.index(order)] for row in STATED[name]))
    return np.array([z, 100 * (threshold / stated - 1), 100 * error / stated])


def draw(data: Data, folder: Path) -> None:
    write_table(data, folder / 'table1.md')
    inverse = (plots.NEIGHBOURS, '$1/p_c$')
    with plots.figure(folder, 'fig3', 'Fig. 3: percolation thresholds', inverse, inverse,
                      (plots.NEIGHBOURS, '$p_c$ against Table 1 (%)')) as (left, middle, right):
        for number, k in enumerate(ORDERS):
            z, threshold, _ = series(data[MAIN], k)
            slope, shift = refit(data[MAIN], k)
            left.plot(z, 1 / threshold, f'C{number}o', markersize=4, label=f'$k$ = {k}')
            left.plot(z, 1 / (k * per_order(z, slope.value, shift.value)), f'C{number}-')
            right.errorbar(*deviations(data, MAIN, k, 0), fmt='o-', markersize=3, linewidth=0.8)
        for name in (MAIN, 'DBSCAN, Λ = 1', 'kVCN, Λ = 1', 'fcc'):
            z, threshold, _ = series(data[name], 1)
            middle.plot(z, 1 / threshold, 'o-', markersize=4, linewidth=0.8, label=name)
        left.set_title(f'{MAIN}, with our fits of Eq. 11')
        middle.set(title='First order', xlim=(0, 45), ylim=(0, 17))
        right.set(title=MAIN, xscale='log')


def worst(rows: list[Array]) -> Estimate:
    _, values, errors = np.concatenate(rows, axis=1)
    return Estimate(abs(values).max(), errors[abs(values).argmax()])


def compare(data: Data) -> list[Claim]:
    rows = [below('Table 1', f'{name}: p_c against the line, worst of all k, z0 ≥ 18 (%)', 1,
                  worst([deviations(data, name, k) for k in ORDERS])) for name in STATED]
    for k in (1, 4, 6, 8):
        stated = STATED[MAIN][0][ORDERS.index(k)]
        rows.append(near('Table 1', f'{MAIN}: A({k})', stated, refit(data[MAIN], k)[0],
                         stated / 100))
    bent = []
    for k, parameters in zip(ORDERS, STATED_BENT):
        z, threshold, error = series(data[MAIN], k)
        line = k * per_order(z, *parameters)
        bent.append(np.array([z, 100 * (threshold / line - 1), 100 * error / line]))
    rows.append(below('Table 1', 'p_c against Eq. 12, worst of all k and z0 (%)', 1, worst(bent)))
    rows.append(near('§5', 'Error of Eq. 11 at k = 6, z0 = 6 (%)', 3,
                     Estimate(*deviations(data, MAIN, 6, 0)[1:, 0]), 0.5))
    _, first, first_error = series(data[MAIN], 1, LINEAR_FROM)[:, 0]
    for k in (2, 3):
        _, threshold, error = series(data[MAIN], k)[:, 0]
        rows.append(near('Fig. 3', f'p_c(k = {k}) / p_c(k = 1) at z0 = 18', 1,
                         Estimate(threshold / first, math.hypot(error, first_error) / first), 0.02))
    return rows
