"""Figs. 11 and 12: kMCN and DBSCAN under heterogeneous strain, in all and region by region."""
from pathlib import Path
from typing import Any

import numpy as np

import pipeline
import plots
from claims import Claim, above, against_trial, near
from estimates import Array, best, exponent, least, mean, pooled
from pipeline import Table

FIGURES = ('fig11', 'fig12')
ALLOY = pipeline.spheres(40, 0.25)
SETTINGS = {'Order': 6, 'MinimumSize': 20}
STRAINS, STRONGEST, LARGEST = (0, 0.1, 0.2, 0.3), 0.3, 100
CUTOFFS = {'kMCN': (28, 56, 2), 'DBSCAN': (0.48, 0.78, 0.015)}
# In the order of the number of stretched axes, each with its range of d_c.
REGIONS = {'Compressed': (0.41, 0.56, 0.01), 'One axis stretched': (0.5, 0.7, 0.0125),
           'Two axes stretched': (0.6, 0.84, 0.015), 'Expanded': (0.74, 1.02, 0.02)}
# The best cutoff and its score by an independent implementation.
TRIAL = {('kMCN', 0): (39, 0.22), ('DBSCAN', 0): (0.68, 0.24),
         ('kMCN', STRONGEST): (41, 0.25), ('DBSCAN', STRONGEST): (0.60, 0.59)}
Data = dict[str, list[Table]]


def measure_strained(atoms: Any, strain: float) -> dict[str, Table]:
    found = {}
    with pipeline.proxy('APTStrain', Input=atoms, Strain=strain) as strained, \
            pipeline.analysis('APTParameterSweep', strained, **SETTINGS) as sweeper:
        for method, cutoffs in CUTOFFS.items():
            run = found[f'{method} {strain}'] = pipeline.sweep(sweeper, method, *cutoffs,
                                                               ScoreRegion='All')
            found[f'sizes {method} {strain}'] = pipeline.size_distribution(
                strained, method, best([run], 'Cutoff')[0], **SETTINGS)
            # A region has few precipitates, and counting noise raises its score. The same
            # atoms without strain are the fair reference.
            if strain == STRONGEST or (strain == 0 and method == 'kMCN'):
                for region in reversed(REGIONS):
                    found[f'{method} {strain} {region}'] = pipeline.sweep(
                        sweeper, method, *(REGIONS[region] if method == 'DBSCAN' else cutoffs),
                        ScoreRegion=region)
    return found


def measure(scale: float) -> Data:
    data: Data = {}
    for seed in (1, 2, 3):
        with pipeline.alloy(170 * scale, ALLOY, Seed=seed) as atoms:
            for strain in STRAINS:
                for name, run in measure_strained(atoms, strain).items():
                    data.setdefault(name, []).append(run)
    return data


def draw(data: Data, folder: Path) -> None:
    alloy = '$c_P$ = 0.25, $n_P$ = 40, $k$ = 6'
    with plots.figure(folder, 'fig11', f'Fig. 11: reduced sizes at the best cutoff, {alloy}',
                      plots.SIZE_AXES, plots.SIZE_AXES) as panels:
        for panel, method in zip(panels, CUTOFFS):
            plots.given_sizes(panel, data[f'sizes {method} 0'], LARGEST)
            for strain in STRAINS:
                score = least(data[f'{method} {strain}']).mean()
                plots.sizes(panel, data[f'sizes {method} {strain}'], 'Reduced', LARGEST, '-',
                            label=f'δ = {strain}: $W_2$ = {score:.2f}')
            panel.set_title(method)
    with plots.figure(folder, 'fig12', f'Fig. 12: δ = {STRONGEST}, {alloy}',
                      ('Cutoff $z_0$', plots.SCORE), ('Cutoff $d_c$ (nm)', plots.SCORE)) as panels:
        for panel, method in zip(panels, CUTOFFS):
            curves = [(f'{method} {STRONGEST} {region}', '.-', region) for region in REGIONS]
            for name, style, label in [*curves, (f'{method} {STRONGEST}', 'k--', 'Whole alloy')]:
                panel.plot(pooled(data[name], 'Cutoff'), pooled(data[name], 'W2Reduced'), style,
                           label=label)
            panel.set(title=method, ylim=(0, 1.1))


def compare(data: Data) -> list[Claim]:
    def worsening(method: str, *regions: str) -> Array:
        ratios = [least(data[f'{method} {STRONGEST} {region}']) /
                  least(data[f'{method} 0 {region}']) for region in regions]
        return np.asarray(np.mean(ratios, axis=0))

    rows = [near('Fig. 11', f'kMCN, δ = {strain}: best z', 40, mean(best(data[f'kMCN {strain}'])))
            for strain in (0, STRONGEST)]
    rows += [near('Fig. 11', f'DBSCAN, δ = {strain}: best d_c (nm)', stated,
                  mean(best(data[f'DBSCAN {strain}'], 'Cutoff')), 0.02)
             for strain, stated in ((0, 0.68), (STRONGEST, 0.58))]
    rows.append(above('Fig. 11', 'DBSCAN: W2 at δ = 0.1 over W2 at δ = 0', 1,
                      mean(least(data['DBSCAN 0.1']) / least(data['DBSCAN 0']))))
    rows.append(above('Fig. 11', f'δ = {STRONGEST}: W2, DBSCAN over kMCN', 1,
                      mean(least(data[f'DBSCAN {STRONGEST}']) / least(data[f'kMCN {STRONGEST}']))))
    rows += [near('Fig. 12', f'kMCN, {region.lower()}: best z', 40,
                  mean(best(data[f'kMCN {STRONGEST} {region}']))) for region in REGIONS]
    for (method, strain), reference in TRIAL.items():
        rows += against_trial(f'c_P = 0.25, n_P = 40, k = 6, δ = {strain}, {method}',
                              data[f'{method} {strain}'], *reference)
    compressed, *mixed, expanded = REGIONS
    densities = [(1 + STRONGEST) ** -axes * (1 - STRONGEST) ** (axes - 3) for axes in range(4)]
    distances = [best(data[f'DBSCAN {STRONGEST} {region}'], 'Cutoff') for region in REGIONS]
    return [*rows,
            near('Fig. 12', 'kMCN, pure dilatation: W2 over W2 without strain', 1,
                 mean(worsening('kMCN', compressed, expanded))),
            above('Fig. 12', 'kMCN, with shear: W2 over W2 without strain', 1,
                  mean(worsening('kMCN', *mixed))),
            near('Fig. 12', 'DBSCAN: exponent of the best d_c in the density', -0.333,
                 exponent(densities, distances))]
