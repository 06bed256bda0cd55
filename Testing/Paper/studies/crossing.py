"""Fig. B.1: the threshold at k = 9, z0 = 48, where the curves of three box sizes cross."""
from pathlib import Path
from typing import Any

import pipeline
import plots
from claims import Claim, near
from estimates import mean, pooled

FIGURES = ('figB1',)
STATED = 0.13613
Data = dict[str, Any]


def measure(scale: float) -> Data:
    data: Data = {'cells': round(54 * scale), 'summaries': [], 'curves': []}
    for seed in range(1, 5):
        with pipeline.alloy(data['cells'], Seed=seed) as atoms, \
                pipeline.proxy('APTPercolation', Input=atoms, Order=9, CoordinationCutoff=48,
                               Repeats=120, Seed=seed) as percolation:
            data['summaries'].append(pipeline.summary(percolation, 1))
            data['curves'].append(pipeline.table(percolation, 2))
    return data


def draw(data: Data, folder: Path) -> None:
    with plots.figure(folder, 'figB1', 'Fig. B.1: kMCN, $k$ = 9, $z_0$ = 48',
                      ('Solute concentration $c$', r'$N^{\beta/3\nu} P_\max$, for $N$ sites')
                      ) as (panel,):
        concentration = pooled(data['curves'], 'Concentration')
        shown = abs(concentration / STATED - 1) < 0.035
        for cuts, column in enumerate(('WholeBox', 'HalfBox', 'ThirdBox'), 1):
            panel.plot(concentration[shown], pooled(data['curves'], column)[shown],
                       label=f'Edge of {data["cells"] / cuts:g} cells')
        panel.axvline(STATED, color='k', linestyle='--', label="The paper's $p_c$")


def compare(data: Data) -> list[Claim]:
    threshold, z = (mean(run[name] for run in data['summaries'])
                    for name in ('threshold', 'mean_neighbours'))
    return [near('Fig. B.1', 'p_c at k = 9, z0 = 48', STATED, threshold, 0.005 * STATED),
            near('Fig. B.1', 'z at z0 = 48', 47.627, z, 0.01)]
