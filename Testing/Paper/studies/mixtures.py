"""Fig. 13: strained alloys with precipitates of several sizes, shapes and compositions."""
from pathlib import Path

import numpy as np

import pipeline
import plots
from claims import Claim, below, near
from estimates import best, least, mean
from pipeline import Table

FIGURES = ('fig13',)
SHAPES = ((9, 1), (20, 1), (40, 1), (70, 1), (100, 3))  # n_P and c/a
COMPOSITIONS = {'One c_P': (0.5,) * 5, 'Five c_P': (0.2, 0.25, 0.33, 0.5, 0.75)}
STATED = {'One c_P': (24, 0.53), 'Five c_P': (27, 0.55)}  # the best z and d_c
STRAIN, ORDER, MINIMUM_SIZE, LARGEST = 0.3, 6, 5, 140
CUTOFFS = {'kMCN': (14, 46, 2), 'DBSCAN': (0.42, 0.69, 0.015)}
Data = dict[str, list[Table]]


def measure(scale: float) -> Data:
    data: Data = {}
    settings = {'Order': ORDER, 'MinimumSize': MINIMUM_SIZE}
    for name, compositions in COMPOSITIONS.items():
        populations = [(size, rich, aspect, pipeline.PRECIPITATED / len(SHAPES))
                       for (size, aspect), rich in zip(SHAPES, compositions)]
        for seed in (1, 2, 3):
            with pipeline.alloy(180 * scale, populations, Seed=seed) as atoms, \
                    pipeline.proxy('APTStrain', Input=atoms, Strain=STRAIN) as strained, \
                    pipeline.analysis('APTParameterSweep', strained, **settings) as sweeper:
                for method, cutoffs in CUTOFFS.items():
                    run = pipeline.sweep(sweeper, method, *cutoffs)
                    data.setdefault(f'{name} {method}', []).append(run)
                    data.setdefault(f'sizes {name} {method}', []).append(
                        pipeline.size_distribution(strained, method, best([run], 'Cutoff')[0],
                                                   **settings))
    return data


def draw(data: Data, folder: Path) -> None:
    title = f'Fig. 13: reduced sizes at the best cutoff, δ = {STRAIN}, $k$ = {ORDER}'
    with plots.figure(folder, 'fig13', title, plots.SIZE_AXES, plots.SIZE_AXES) as panels:
        for panel, (name, compositions) in zip(panels, COMPOSITIONS.items()):
            plots.given_sizes(panel, data[f'sizes {name} kMCN'], LARGEST)
            for method in CUTOFFS:
                plots.sizes(panel, data[f'sizes {name} {method}'], 'Reduced', LARGEST, '-',
                            label=f'{method}: $W_2$ = {least(data[f"{name} {method}"]).mean():.2f}')
            panel.set_title('$c_P$ = ' + ', '.join(map(str, dict.fromkeys(compositions))))


def moment_ratio(run: Table, power: int) -> float:
    """Found over given: the solutes for power 0, and the clusters for power -1."""
    size = np.array(run['Size'], float)
    weight = size ** power * (size >= MINIMUM_SIZE)
    return float(weight @ run['Reduced'] / (weight @ run['Given']))


def compare(data: Data) -> list[Claim]:
    rows = []
    for name, (z, distance) in STATED.items():
        rows += [near('Fig. 13', f'{name}, kMCN: best z', z, mean(best(data[f'{name} kMCN']))),
                 near('Fig. 13', f'{name}, DBSCAN: best d_c (nm)', distance,
                      mean(best(data[f'{name} DBSCAN'], 'Cutoff')), 0.02)]
    ranked, euclidean = (data[f'sizes One c_P {method}'] for method in CUTOFFS)
    return [*rows,
            near('Fig. 13', 'One c_P, kMCN: solutes found over those precipitated', 1,
                 mean(moment_ratio(run, 0) for run in ranked)),
            near('Fig. 13', 'One c_P, kMCN: mean size over the true one', 1,
                 mean(moment_ratio(run, 0) / moment_ratio(run, -1) for run in ranked)),
            below('Fig. 13', 'One c_P, DBSCAN: solutes found over those precipitated', 1,
                  mean(moment_ratio(run, 0) for run in euclidean))]
