"""Mass spectra that owe nothing to the product's simulator: measured histograms, and made-up ones
whose peaks are skewed by a log-normal delay."""
from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np

import aptcluster

OUTSIDE = Path(os.environ.get('APTC_SHARED_DATA')
               or Path(__file__).parents[3] / 'shared' / 'data').parent / 'outside'
OWNED = ('fe-cr-ni-mo', 'ni-cr-fe-nb', 'co-al-w', 'ni-cr-co-fe')
ISOTOPES: dict[str, dict[float, float]] = {
    'Fe': {53.940: 5.85, 55.935: 91.75, 56.935: 2.12, 57.933: 0.28},
    'Ni': {57.935: 68.08, 59.931: 26.22, 60.931: 1.14, 61.928: 3.63, 63.928: 0.93},
    'Cr': {49.946: 4.35, 51.941: 83.79, 52.941: 9.5, 53.939: 2.36},
    'Si': {27.977: 92.22, 28.976: 4.69, 29.974: 3.09}, 'Mn': {54.938: 100}, 'N': {14.003: 100},
    'Nb': {92.906: 100}, 'P': {30.974: 100}, 'O': {15.995: 99.8, 17.999: 0.2},
    '18O': {17.999: 100}, '57Fe': {56.935: 100}}


def at_random(mass: Any) -> aptcluster.Atoms:
    return aptcluster.Atoms(np.zeros((len(mass), 3), 'f4'), np.asarray(mass, 'f4'))


def measured(name: str, most: float = np.inf) -> aptcluster.Atoms:
    """Thinned to about `most` ions."""
    mass, count = np.loadtxt(OUTSIDE / f'spectrum-{name}.csv', delimiter=',', skiprows=1).T
    kept = np.random.default_rng(0).binomial(count.astype(int), min(most / count.sum(), 1))
    return at_random(np.repeat(mass.astype('f4'), kept))


def masses(ions: list[tuple[str, int]], kinds: Any, seed: int, background: float = 0.03,
           breadth: float = 1) -> Any:
    """For atoms that are places in `ions`, each of which is an element and a charge."""
    random, mass = np.random.default_rng(seed), np.empty(len(kinds))
    for number, (element, charge) in enumerate(ions):
        shares = np.array(list(ISOTOPES[element].values()))
        mass[kinds == number] = random.choice(list(ISOTOPES[element]), np.sum(kinds == number),
                                              p=shares / shares.sum()) / charge
    delay = random.normal(-0.008, 0.012, len(mass)) + random.lognormal(-4.3, 1.1, len(mass))
    mass += breadth * delay * (mass / 28)**0.7
    return np.where(random.random(len(mass)) < background, 120 * random.random(len(mass))**2, mass)


def made_up(shares: dict[tuple[str, int], float], seed: int = 1, count: int = 400_000,
            **more: float) -> aptcluster.Atoms:
    weights = np.array(list(shares.values()))
    kinds = np.random.default_rng(seed).choice(len(shares), count, p=weights / weights.sum())
    return at_random(masses(list(shares), kinds, seed + 1, **more))


def resolved(atoms: aptcluster.Atoms) -> tuple[dict[str, tuple[float, float]], list[str]]:
    """Each element's percentage and its error, and the warnings."""
    found = aptcluster.mass_spectrum(atoms)
    columns = (found.elements[name] for name in ('Name', 'ResolvedPercent', 'ResolvedPercentError'))
    return {name: (value, error) for name, value, error in zip(*columns)}, found.warnings


def among(percents: dict[str, tuple[float, float]], names: Any) -> Any:
    """The percentages of those elements, were there no others."""
    values = np.array([percents.get(name, (0, 0))[0] for name in names])
    return 100 * values / values.sum()
