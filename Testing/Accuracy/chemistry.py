"""Resolved compositions, on measured spectra and on simulated tips."""
from __future__ import annotations

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

import aptcluster
import cases
import spectra
from alloys import ALLOYS

ABSENT = ('Li', 'B', 'Na', 'Mg', 'Al', 'Si', 'P', 'S', 'Ti', 'V', 'Mn', 'Co', 'Cu', 'Zn', 'Y', 'Zr',
          'Nb', 'Mo', 'Ag', 'Sn', 'Ta', 'W')
SEEDS = range(5001, 5011)


def owners() -> Iterator[list[str]]:
    yield ['Measured spectrum', 'Ions', "Of the owner's ions, ranged from the elements",
           'Largest difference of an element over 1 at.%', 'Seconds']
    for name in spectra.OWNED if spectra.OUTSIDE.exists() else ():
        bare = spectra.measured(name)
        own = aptcluster.apply_ranges(bare, spectra.OUTSIDE / f'spectrum-{name}.rrng')
        theirs = spectra.resolved(own)[0]
        start = time.monotonic()
        made = aptcluster.apply_ranges(bare, elements=list(theirs))
        seconds = time.monotonic() - start
        major = [element for element in theirs if theirs[element][0] > 1]
        ratios = spectra.among(spectra.resolved(made)[0], major) / spectra.among(theirs, major)
        ranged = np.mean(np.asarray(made.ion)[np.asarray(own.ion) > 0] > 0)
        yield [name.title(), f'{len(bare):,}', f'{ranged:.1%}', f'{max(abs(ratios - 1)):.1%}',
               f'{seconds:.2f}']


def _pulls(material: str, seed: int) -> tuple[list[Any], bool, float]:
    """Of the specimen, the matrix and the precipitates, without the hydrogen that is added."""
    ideal, tip = (aptcluster.simulate_tip(material, seed=seed, radius=13, length=40,
                                          realistic_masses=real) for real in (False, True))
    found = aptcluster.find_clusters(tip, [name for name in cases.SOLUTES[material]
                                           if name in tip.ion_names])
    table, names, pulls = found.composition, ideal.ion_names[1:], []
    rows = [list(table['element']).index(name) for name in names]
    for column, part in (('specimen_resolved', slice(None)),
                         ('matrix_resolved', np.asarray(found.cluster_id) == 0),
                         ('fitted', np.asarray(ideal.precipitate) > 0)):
        if column == 'matrix_resolved':  # the unranged ions are in no cluster
            part = part & (np.asarray(tip.ion) > 0)
        true = np.bincount(np.asarray(ideal.ion)[part], minlength=len(names) + 1)[1:]
        values, errors = (table[f'{column}_at_pct{end}'][rows] for end in ('', '_error'))
        pulls.append((values - values.sum() * true / true.sum()) / errors)
    others = [name for name in ABSENT if name not in names]
    named = spectra.resolved(aptcluster.apply_ranges(tip, elements=names + others))[0]
    return (pulls, any('isotopes' in each and 'solutes' not in each for each in found.warnings),
            max(named.get(name, (0, 0))[0] for name in others))


def chemistry() -> Iterator[list[str]]:
    yield ['Simulated tips', 'Within two errors: specimen', 'matrix', 'precipitates',
           'Warned of isotopes', 'Most of an absent element (at.%)']
    for material in cases.SOLUTES:
        pulls, warned, absent = zip(*(_pulls(material, seed) for seed in SEEDS))
        yield [material, *(f'{x:.0%}' for x in np.mean(np.abs(pulls) < 2, axis=(0, 2))),
               f'{sum(warned)} of {len(warned)}', f'{max(absent):.3f}']


def families() -> Iterator[list[str]]:
    yield ['From the masses and the elements', 'Solutes most often chosen',
           'Right number of families', 'Elements within 2 at.% or two errors']
    for name, alloy in ALLOYS.items():
        chosen, right, near = [], 0, []
        for seed in SEEDS:
            found = aptcluster.find_clusters(
                aptcluster.apply_ranges(alloy.measured(seed), elements=alloy.elements))
            chosen.append(', '.join(sorted(found.summary['chosen_solutes'].split(','))))
            right += found.summary['populations'] == len(alloy.families)
            off, errors = alloy.deviations(found)
            near.append(abs(off) < np.fmax(2, 2 * errors))
        yield [name, max(sorted(chosen), key=chosen.count), f'{right} of {len(SEEDS)}',
               f'{np.mean(near):.0%}']
