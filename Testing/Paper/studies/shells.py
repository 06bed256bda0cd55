"""Section 3.3: the number of atoms in each Voronoi shell."""
from pathlib import Path
from typing import Any

import helpers
import numpy as np

import pipeline
import plots
from claims import Claim, near
from estimates import mean

FIGURES = ('shells',)
SHELLS = range(1, 6)
STATED = {'fcc': (12, 42, 92, 162, 252), 'gas': (15.5, 70, 180, 360, 620)}
Data = dict[str, list[list[int]]]


def count_shells(seed: int, centres: int, **structure: Any) -> list[list[int]]:
    counts = []
    with pipeline.alloy(16, Seed=seed, **structure) as atoms, \
            pipeline.proxy('APTVoronoiShells', Input=atoms, Shells=len(SHELLS)) as shells:
        total = helpers.output(atoms).GetNumberOfPoints()
        for centre in np.random.default_rng(seed).choice(total, centres):
            shells.Atom = int(centre)
            shell = helpers.points(shells)['Shell']
            counts.append([int(np.sum(shell == number)) for number in SHELLS])
    return counts


def measure(scale: float) -> Data:
    return {'fcc': count_shells(1, 1, DetectionEfficiency=1, Resolution=0, LatticeConstant=1),
            'gas': [row for seed in range(1, 1 + round(40 * scale))
                    for row in count_shells(seed, 8, Resolution=pipeline.GAS)]}


def draw(data: Data, folder: Path) -> None:
    with plots.figure(folder, 'shells', 'Voronoi shells', ('Shell', 'Atoms')) as (panel,):
        for name, counts in data.items():
            line, = panel.plot(SHELLS, np.mean(counts, axis=0), label=name)
            panel.plot(SHELLS, STATED[name], 'o', color=line.get_color(), label=f'{name}, paper')
        panel.set_xticks(SHELLS)


def compare(data: Data) -> list[Claim]:
    wrong = np.sum(np.array(data['fcc'][0]) != STATED['fcc'])
    return [near('§3.3', 'fcc: shells other than 12, 42, 92, 162, 252', 0, mean([wrong])),
            *(near('§3.3', f'Gas: atoms in shell {shell}', stated, mean(counts))
              for shell, stated, counts in zip(SHELLS, STATED['gas'], zip(*data['gas'])))]
