"""Fig. 2: the correlation function of the fifth solute, and the composition spectrum."""
from pathlib import Path

import numpy as np

import pipeline
import plots
from claims import Claim, near
from estimates import mean, pooled, vertex
from pipeline import Table

FIGURES = ('fig2',)
# The shares of the solutes in the matrix, the interfaces and the interior, by n_P.
STATED = {'1000': (0.79, 0.06, 0.15), '40': (0.81, 0.11, 0.08)}
RANKS = 200
Data = dict[str, dict[str, list[Table]]]


def measure(scale: float) -> Data:
    data: Data = {}
    for size in (40, 100, 1000):
        runs = data[str(size)] = {'spectrum': [], 'correlation': [], 'phases': []}
        for seed in range(1, 5):
            with pipeline.alloy(160 * scale, pipeline.spheres(size, 0.2), Seed=seed) as atoms, \
                    pipeline.analysis('APTCompositionSpectrum', atoms, Order=5) as spectrum:
                for port, tables in enumerate(runs.values()):
                    tables.append({name: values[:RANKS]
                                   for name, values in pipeline.table(spectrum, port).items()})
    return data


def draw(data: Data, folder: Path) -> None:
    concentration = 'Solute concentration $c$'
    with plots.figure(folder, 'fig2', 'Fig. 2: $c_M$ = 0.05, $c_P$ = 0.2, $k$ = 5',
                      ('Rank $m$ of the fifth solute', '$Q(m|5)$'),
                      (concentration, 'Spectrum $g(c)$'),
                      (concentration, 'Cumulative share $G(c)$')) as (left, middle, right):
        grid = np.linspace(0.02, 0.3, 400)
        for size, runs in data.items():
            ranks, label = pooled(runs['correlation'], 'm'), f'$n_P$ = {size}'
            left.plot(ranks, pooled(runs['correlation'], 'Measured'), label=label)
            for panel, column in ((middle, 'Density'), (right, 'Cumulative')):
                curves = [np.interp(grid, run['Concentration'], run[column])
                          for run in runs['spectrum']]
                panel.plot(grid, np.mean(curves, axis=0), label=label)
        left.plot(ranks, pooled(runs['correlation'], 'Random'), 'k--', label='Random solution')
        middle.set(yscale='log', ylim=(0.05, 300))
        right.set_ylim(0.7, 1.01)


def peak(run: Table, lowest: int, highest: int, half_width: int) -> float:
    ranks, values = np.array(run['m']), np.array(run['Measured'])
    top = ranks[np.argmax(values * (ranks >= lowest) * (ranks <= highest))]
    around = abs(ranks - top) <= half_width
    return vertex(ranks[around], -values[around])[0]


def compare(data: Data) -> list[Claim]:
    large = data['1000']['correlation']
    rows = [near('Fig. 2', 'n_P = 1000: matrix peak of Q, m', 78,
                 mean(peak(run, 50, 150, 15) for run in large)),
            near('Fig. 2', 'n_P = 1000: precipitate peak of Q, m', 23,
                 mean(peak(run, 5, 35, 4) for run in large))]
    for size, stated in STATED.items():
        for phase, name in enumerate(('matrix', 'interfaces', 'interior')):
            rows.append(near('Fig. 2', f'n_P = {size}: share of the solutes in the {name}',
                             stated[phase],
                             mean(run['Share'][phase] for run in data[size]['phases']), 0.02))
    return rows
