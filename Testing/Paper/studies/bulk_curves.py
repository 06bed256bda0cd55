"""Fig. 4: clustering curves of a random solution."""
from pathlib import Path

import numpy as np

import pipeline
import plots
from claims import Claim, above, near
from estimates import mean, pooled
from pipeline import Table

FIGURES = ('fig4',)
HIGHEST_CUTOFF = {10: 270, 6: 190, 4: 138, 1: 122}  # by order; each passes zeta = 1.8
MINIMUM_SIZES = (10, 40)
Data = dict[str, list[Table]]


def measure(scale: float) -> Data:
    data: Data = {}
    for seed in range(1, 4):
        with pipeline.alloy(100 * scale, Seed=seed) as atoms, \
                pipeline.analysis('APTParameterSweep', atoms) as sweeper:
            for k, highest in HIGHEST_CUTOFF.items():
                for size in MINIMUM_SIZES:
                    data.setdefault(f'{k} {size}', []).append(
                        pipeline.sweep(sweeper, 'kMCN', 6, highest, 4, Order=k, MinimumSize=size))
    return data


def draw(data: Data, folder: Path) -> None:
    labels = (r'$\zeta = c / p_c$', plots.FRACTION)
    with plots.figure(folder, 'fig4', 'Fig. 4: kMCN in a random solution, with Gompertz fits',
                      labels, labels) as panels:
        for panel, size in zip(panels, MINIMUM_SIZES):
            for number, k in enumerate(sorted(HIGHEST_CUTOFF)):
                runs = data[f'{k} {size}']
                zeta = pooled(runs, 'Zeta')
                panel.plot(zeta, pooled(runs, 'ClusteredFraction'), f'C{number}o', markersize=3,
                           label=f'$k$ = {k}')
                panel.plot(zeta, pooled(runs, 'GompertzFit'), f'C{number}-', linewidth=0.8)
            panel.set(title=f'$s_m$ = {size}', xlim=(0, 1.8))


def compare(data: Data) -> list[Claim]:
    def gap(first: Table, fourth: Table) -> float:
        other = np.interp(first['Zeta'], fourth['Zeta'], fourth['ClusteredFraction'])
        return float(abs(other - first['ClusteredFraction']).max())

    def rise(run: Table) -> float:
        return float(np.ptp(np.interp([0.1, 0.9], run['ClusteredFraction'], run['Zeta'])))

    return [near('Fig. 4', 's_m = 10: largest gap in F between k = 1 and 4', 0,
                 mean(map(gap, data['1 10'], data['4 10'])), 0.05),
            above('Fig. 4', 's_m = 10: width in ζ of the rise of F, k = 1 over k = 10', 1,
                  mean(rise(a) / rise(b) for a, b in zip(data['1 10'], data['10 10'])))]
