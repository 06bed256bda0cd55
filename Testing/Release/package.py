"""Lists the public names of the Python package, and the tables that its functions give."""
import dataclasses
import inspect
import warnings
from pathlib import Path

import aptcluster

SAMPLE = Path(__file__).resolve().parents[2] / 'Data' / 'sample.pos'
NEEDED = 'needed'


def arguments(function):
    """A keyword has no place, so that others may come before it."""
    return {name: {'place': None if each.kind is each.KEYWORD_ONLY else place,
                   'default': NEEDED if each.default is each.empty else repr(each.default)}
            for place, (name, each) in enumerate(inspect.signature(function).parameters.items())}


def members(kind):
    own = [each.name for each in dataclasses.fields(kind)] if dataclasses.is_dataclass(kind) else []
    return {name: True for name in [*dir(kind), *own]
            if not name.startswith('_') or name in ('__len__', '__getitem__')}


def names():
    found = {}
    for name in aptcluster.__all__:
        own = getattr(aptcluster, name)
        plain = not (inspect.isclass(own) and issubclass(own, Warning))
        found[name] = {'arguments': arguments(own) if plain else {},
                       'members': members(own) if plain and inspect.isclass(own) else {}}
    return found


def layout(result):
    def kinds(table):
        return {name: 'text' if values.dtype.kind == 'U' else str(values.dtype)
                for name, values in table.items()}
    return {'tables': {name: kinds(table) for name, table in result.tables.items()},
            'arrays': kinds(result.arrays)}


def results():
    a = aptcluster
    with warnings.catch_warnings():
        warnings.simplefilter('ignore', a.DataWarning)
        sample, alloy = a.read(SAMPLE), a.simulate_alloy(cells=[16] * 3)
        tip = a.simulate_tip('Cu in Fe', radius=9, length=22, boundary_excess=6)
        found = {
            'associations': a.associations(sample), 'concentration': a.concentration(sample),
            'composition_spectrum': a.composition_spectrum(sample, 'Cu'),
            'find_clusters': a.find_clusters(tip, 'Cu'), 'links': a.links(alloy),
            'find_clusters, one cutoff': a.find_clusters(sample, 'Cu', z0=40, min_size=15),
            'mass_spectrum': a.mass_spectrum(sample), 'sweep': a.sweep(alloy, 'Cu'),
            'pair_correlation': a.pair_correlation(sample, 'Cu', centres=500),
            'percolation': a.percolation(alloy, repeats=8), 'proxigram': a.proxigram(sample, 'Cu'),
            'profile': a.profile(tip, (0, 0, 2), (0, 0, 20), excess=True),
            'simulate_tip': tip.origin,
            'voronoi_shells': a.voronoi_shells(alloy, -1, 2, cell_measures=True)}
    return {name: layout(result) for name, result in found.items()}
