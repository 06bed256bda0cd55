"""Specimens of every pattern and kind of feature, from both generators, and what each must give."""
import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

import aptcluster
import cases
from gas import CASES as GAS_CASES, Gas


def simulated(properties, seed):
    """The tip and its solutes."""
    keywords = {re.sub(r'(?<=.)(?=[A-Z])', '_', name).lower(): value
                for name, value in properties.items()}
    keywords['precipitates'] = np.reshape(keywords.get('precipitates', []), (-1, 6)).tolist()
    return (aptcluster.simulate_tip(**keywords, seed=seed),
            cases.SOLUTES[properties.get('Material', 'Reactor steel')])


def tip(properties):
    def make(seed):
        made, names = simulated(properties, seed)
        return made.positions, np.isin(made.ion_names, names)[made.ion], made.precipitate
    return make


def gas(recipe):
    return lambda seed: recipe(seed).measured()


def twice(make, apart):
    def both(seed):
        (xyz, solute, truth), (more, others, theirs) = make(seed), make(seed + 5000)
        return (np.vstack([xyz, more + np.float32(apart)]), np.append(solute, others),
                np.append(truth, np.where(theirs, theirs + truth.max(), 0)))
    return both


@dataclass
class Case:
    make: object
    pattern: str
    kinds: dict = field(default_factory=dict)  # a number of each, or the least and the most
    excess: float = None  # of each boundary, detected
    wavelength: float = None
    correlated: float = 0

    def faults(self, seed):
        xyz, solute, truth = self.make(seed)
        return self.faults_of(aptcluster.find_clusters(xyz, solute), solute, truth)

    def faults_of(self, found, solute, truth):
        """What is wrong with a result, in words."""
        summary, features = found.summary, found.tables['features']
        kinds, faults = Counter(features['kind'].tolist()), []
        if summary['pattern'] != self.pattern:
            faults.append(summary['pattern'])
        for kind in sorted({*kinds, *self.kinds}):
            wanted = np.atleast_1d(self.kinds.get(kind, 0))
            if not wanted.min() <= kinds[kind] <= wanted.max():
                faults.append(f'{kinds[kind]} of kind {kind}')
        score = cases.f1(found.cluster_id[solute], truth[solute])
        if score < 0.93 if truth.any() else summary['clusters']:
            faults.append(f'{summary["clusters"]} clusters, F1 {score:.2f}')
        for row in np.flatnonzero(features['kind'] == 'boundary') if self.excess else ():
            value, error = features['excess'][row], features['excess_error'][row]
            if not abs(value - self.excess) < max(0.08 * abs(self.excess), 2 * error):
                faults.append(f'excess {value:.2f} ± {error:.2f}')
        if self.wavelength and not abs(summary['wavelength_nm'] / self.wavelength - 1) < 0.08:
            faults.append(f'wavelength {summary["wavelength_nm"]:.2f}')
        if abs(summary['correlated_share'] - self.correlated) > 0.15 * self.correlated:
            faults.append(f'correlated share {summary["correlated_share"]:.2f}')
        return faults


custom, FIFTY = cases.custom, (50, 1.3, 0.5)
# A third of the solutes bring two more on average, so two in five are brought.
BROUGHT = 0.4

SIMULATOR = {
    'Steel with a boundary': Case(tip({'BoundaryExcess': 10}), 'precipitates', {'boundary': 1}, 5),
    '1000 small precipitates': Case(tip(custom(0.02, (1000, 0.9, 0.6))), 'precipitates'),
    'Bursts': Case(tip(custom(0.01, BurstShare=1 / 3)), 'random', correlated=BROUGHT),
    'Bursts and clusters': Case(tip(custom(0.01, FIFTY, BurstShare=1 / 3)), 'precipitates',
                                correlated=BROUGHT),
    'Spinodal': Case(tip(custom(0.15, SpinodalWavelength=5, SpinodalConcentration=0.65)),
                     'interconnected', wavelength=5),
    'Loops and clusters': Case(tip(custom(0.02, FIFTY, Loops=8)), 'precipitates', {'loop': 8}),
    'Poles and zone lines': Case(tip(custom(0.02, Poles=3, ZoneLines=2)), 'random',
                                 {'pole': (2, 7)}),
    'Skin': Case(tip(custom(0.002, SkinConcentration=0.1)), 'random', {'surface': 1}),
    'Wandering matrix': Case(tip(custom(0.03, Wander=2)), 'uneven'),
    'Gradient': Case(tip(custom(0.03, Gradient=4)), 'uneven'),
    'Depleted boundary': Case(tip(custom(0.18, BoundaryExcess=-40, BoundaryWidth=2.1)), 'random',
                              {'boundary': 1}, -20),
    'Layers': Case(tip(custom(0.02, LayerSpacing=10, LayerThickness=3, LayerConcentration=0.3)),
                   'random', {'boundary': (5, 8), 'surface': (0, 2)}),
    'Two tips': Case(twice(tip({'BoundaryExcess': 10}), (500, 0, 0)), 'precipitates',
                     {'boundary': 2}, 5),
    'Weak boundary and line': Case(tip(cases.WITHOUT_PRECIPITATES['Weak boundary and line']),
                                   'random', {'boundary': 1, 'line': 1}, 1.5),
    # Both lines pass near the middle of the tip, and are one feature if they touch.
    'Strong boundary and lines': Case(tip(cases.WITHOUT_PRECIPITATES['Strong boundary and lines']),
                                      'random', {'boundary': 1, 'line': (1, 2)}, 7.5),
    'Two grains and a boundary': Case(tip(cases.WITHOUT_PRECIPITATES['Two grains and a boundary']),
                                      'random', {'boundary': 1, 'region': 1}, 4),
}
GAS = {
    'Boundary and clusters': Case(gas(lambda s: Gas(s, 0.025).sheet(0.2).bodies(*FIFTY)),
                                  'precipitates', {'boundary': 1}, 5.25),
    '600 small precipitates': Case(gas(lambda s: Gas(s, 0.02).bodies(600, 1, 0.6)), 'precipitates'),
    'Bursts': Case(gas(lambda s: Gas(s, 0.01).bursts(1 / 3)), 'random', correlated=BROUGHT),
    'Bursts and clusters': Case(gas(lambda s: Gas(s, 0.01).bodies(*FIFTY).bursts(1 / 3)),
                                'precipitates', correlated=BROUGHT),
    'Spinodal': Case(gas(lambda s: Gas(s, 0.15).spinodal(0.65, 7)), 'interconnected', wavelength=7),
    'Loops and clusters': Case(gas(lambda s: Gas(s, 0.02, 18, 60).loops(8, 0.25).bodies(*FIFTY)),
                               'precipitates', {'loop': 8}),
    'Poles': Case(gas(lambda s: Gas(s, 0.02).pole(0.08, 5, 2).pole(0.08, -6, -4)), 'random',
                  {'pole': 2}),
    'Skin': Case(gas(lambda s: Gas(s, 0.002).skin(0.08, 2)), 'random', {'surface': 1}),
    'Wandering matrix': Case(gas(lambda s: Gas(s, 0.03).wander(2, 25)), 'uneven'),
    'Gradient': Case(gas(lambda s: Gas(s, 0.01).gradient(6)), 'uneven'),
    'Depleted boundary': Case(gas(lambda s: Gas(s, 0.18).sheet(0.09, 5)), 'random',
                              {'boundary': 1}, -13.5),
    'Layers': Case(gas(lambda s: Gas(s, 0.02).layers(0.3, 3, 10)), 'random', {'boundary': 5}, 25.2),
    'Weak boundary and line': Case(gas(lambda s: Gas(s, 0.02).sheet(0.06).line(0.08)), 'random',
                                   {'boundary': 1, 'line': 1}, 1.2),
    'Winding line': Case(gas(lambda s: Gas(s, 0.025).line(0.15, winding=3).bodies(40, 1.3, 0.4)),
                         'precipitates', {'line': 1}),
    'Two grains': Case(gas(lambda s: Gas(s, 0.01).grain(0.07)), 'random', {'region': 1}),
    'Crossing boundaries': Case(
        gas(lambda s: Gas(s, 0.02).sheet(0.15).sheet(0.15, normal=(1, 0.2, 0.3))), 'random',
        {'boundary': (2, 4)}, 3.9),
}
MAKERS = {**{name: tip(properties) for name, properties in cases.CASES.items()},
          **{f'{name} with clusters, in a gas': gas(recipe) for name, recipe in GAS_CASES.items()}}
ONLY_PRECIPITATES = {name: Case(make, 'precipitates', {'region': int('Two grains' in name)})
                     for name, make in MAKERS.items() if 'boundary' not in name}
ALL = {**SIMULATOR, **{f'{name}, in a gas': case for name, case in GAS.items()}}
WITHOUT_RIDGES = {name: case for name, case in {**ALL, **ONLY_PRECIPITATES}.items()
                  if set(case.kinds) <= {'region'} and case.pattern != 'interconnected'}


def shuffled(xyz, solute):
    order = np.random.default_rng(1).permutation(len(xyz))
    return xyz[order], solute[order]


MOVES = {'Mirrored in x': lambda xyz, solute: (xyz * np.float32([-1, 1, 1]), solute),
         'Mirrored in z': lambda xyz, solute: (xyz * np.float32([1, 1, -1]), solute),
         'Turned about x': lambda xyz, solute: (xyz[:, [0, 2, 1]] * np.float32([1, -1, 1]), solute),
         'Shifted': lambda xyz, solute: (xyz + np.float32([100.37, -20.11, 3.3]), solute),
         'Shuffled': shuffled}
