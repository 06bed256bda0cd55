"""Alloys with several families of precipitates, as bare measurements: positions and masses."""
from __future__ import annotations

import ctypes
from dataclasses import dataclass
from typing import Any

import numpy as np

import aptcluster
from aptcluster._atoms import Packed
from aptcluster._running import call_core
from gas import Gas

Shares = dict[str, float]  # at. %, without the solvent


@dataclass
class Family:
    count: int
    radius: float
    shares: Shares
    half_height: float | None = None  # of a rod


@dataclass
class Alloy:
    solvent: str
    matrix: Shares
    families: list[Family]
    line: Shares | None = None

    @property
    def elements(self) -> list[str]:
        return list(dict.fromkeys([self.solvent, *self.matrix,
                                   *(name for each in self.families for name in each.shares)]))

    def percents(self, shares: Shares) -> Any:
        return np.array([100 - sum(shares.values()), *(shares.get(name, 0)
                                                       for name in self.elements[1:])])

    def measured(self, seed: int, radius: float = 15, length: float = 55) -> aptcluster.Atoms:
        gas: Any = Gas(seed, 0, radius, length, density=40)
        if self.line:
            gas.line(len(self.families) + 1)
        for number, family in enumerate(self.families, 1):  # in place of a concentration
            gas.bodies(family.count, family.radius, number, family.half_height, gap=1.5)
        phases = [self.matrix, *(each.shares for each in self.families), self.line or {}]
        below = np.cumsum([self.percents(each) for each in phases], axis=1)
        ion = 1 + (100 * gas.random.random((len(gas.xyz), 1))
                   > below[gas.concentration.astype(int), :-1]).sum(axis=1)
        xyz = gas.measured()[0]
        packed = Packed(aptcluster.Atoms(xyz, ion=ion, ion_names=['Unranged', *self.elements]))
        mass = np.empty(len(xyz), 'f4')
        call_core('aptc_simulate_masses', ctypes.byref(packed.struct), seed, mass.ctypes.data)
        return aptcluster.Atoms(xyz, mass)

    def deviations(self, found: aptcluster.Result) -> Any:
        """For each family, against the population nearest to it: by element, the difference in
        at. % and the error. Hydrogen is left out."""
        table = found.populations
        values, errors = (np.transpose([table.get(f'{name}_at_pct{end}', 0 * table['clusters'])
                                        for name in self.elements])
                          for end in ('', '_error'))
        values = 100 * values / values.sum(axis=1, keepdims=True)
        true = [self.percents(family.shares) for family in self.families]
        nearest = [np.argmin(np.nan_to_num(abs(values - each).sum(axis=1), nan=1e9))
                   for each in true]
        return values[nearest] - true, errors[nearest]


ALLOYS = {
    'Reactor steel with carbides and a line': Alloy(
        'Fe', {'Ni': 0.9, 'Mn': 1.1, 'Si': 0.35, 'Cu': 0.05, 'Mo': 0.25, 'C': 0.1},
        [Family(5, 2.2, {'Mo': 50, 'C': 30, 'Mn': 8}),
         Family(60, 1.3, {'Ni': 27, 'Mn': 19, 'Si': 11, 'Cu': 4, 'Mo': 0.2})],
        line={'Ni': 5, 'Mn': 5, 'Si': 3}),
    'Maraging steel with Cu and NiAl': Alloy(
        'Fe', {'Cr': 12, 'Ni': 4, 'Al': 0.5, 'Cu': 0.05},
        [Family(30, 1.7, {'Ni': 45, 'Al': 40, 'Cr': 2}), Family(25, 1.1, {'Cu': 75, 'Ni': 4})]),
    'Al-Mg-Si': Alloy(
        'Al', {'Mg': 0.3, 'Si': 0.3},
        [Family(10, 1, {'Mg': 35, 'Si': 30}, 5), Family(50, 1.1, {'Mg': 20, 'Si': 15})]),
    'Oxide dispersion with carbides': Alloy(
        'Fe', {'Cr': 14, 'Ti': 0.1, 'Y': 0.02, 'O': 0.05, 'C': 0.05},
        [Family(5, 2.5, {'Cr': 55, 'C': 21}),
         Family(45, 1.3, {'Cr': 18, 'Ti': 14, 'Y': 7, 'O': 21})])}
