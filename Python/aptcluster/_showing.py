"""How atoms and results show themselves: as a chart, in three dimensions, and in a notebook."""
from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from . import _scene
from ._reporting import analysis, local
from ._reporting.job import rows
from ._reporting.outputs import markup, pattern, scene
from ._results import as_report

if TYPE_CHECKING:
    from ._atoms import Atoms
    from ._results import Clusters, Result, Table

MOST_SHOWN, MOST_ROWS, MOST_COLUMNS = 100_000, 10, 12
# By table, in the order of preference: the column across, those that are drawn, and the two titles.
CHARTS = [
    ('radii', 'Radius', ('Clusters', 'ByChance', 'Missed'), 'Fitted radius (nm)', 'Clusters'),
    ('spectrum', 'MassToCharge', ('Count', 'Fit'), 'Mass-to-charge ratio (Da)', 'Ions per bin'),
    ('spectrum', 'Concentration', ('Cumulative',), 'Local concentration', 'Share of the solutes'),
    ('sweep', 'Cutoff', ('Clusters', 'RandomClusters'), 'Cutoff', 'Clusters'),
    ('profile', 'Distance', (), 'Distance (nm)', 'Concentration (at. %)'),
    ('pairs', 'Distance', ('Ratio',), 'Distance (nm)', 'Pairs, over those by chance'),
    ('frequencies', 'Solutes', ('Blocks', 'Binomial'), 'Solutes in a block', 'Blocks'),
    ('curve', 'Concentration', ('LargestCluster',), 'Concentration', 'Largest cluster (share)'),
    ('neighbours', 'Neighbours', ('Atoms',), 'Neighbours', 'Atoms'),
    ('neighbours', 'Distance', ('Measured', 'Random'), 'Distance (nm)', 'Solutes'),
    ('associations', 'element', ('enrichment',), 'Element', 'Beside itself, over chance'),
    ('radial', 'Distance', (), 'Distance from the centre (nm)', 'Concentration (at. %)'),
    ('completeness', 'Radius', ('Found',), 'Radius (nm)', 'Share that is found'),
    ('sizes', 'Size', ('Found', 'Random'), 'Solutes in a group', 'Share of the solutes'),
    ('correlation', 'm', ('Measured', 'Random'), 'Rank', 'Share of the solutes'),
    ('atoms', 'CoordinationNumber', ('Shell',), 'Voronoi rank', 'Shell'),
    ('clusters', 'id', ('solutes',), 'Cluster', 'Solutes'),
    ('precipitates', 'id', ('radius_nm',), 'Precipitate', 'Radius (nm)')]
FITTED = ('radii', 'radial')  # which only precipitates have


def _elements(axes: Any, table: Table) -> None:
    """Resolved where that can be, and without a solvent, which would flatten the rest."""
    names = [name.removesuffix('_at_pct_low') for name in table if name.endswith('_at_pct_low')
             and not name.startswith(('relative_', 'population'))]
    minor = [name for name in names if not np.nanmean(table[f'{name}_at_pct']) > 50] or names
    for name in minor:
        column = f'{name}_resolved_at_pct'
        column = column if np.isfinite(table.get(column, np.nan)).any() else f'{name}_at_pct'
        value, error = table[column], table[f'{column}_error']
        line, = axes.plot(table['Distance'], value, label=' ' + name.replace('$', r'\$'))
        axes.fill_between(table['Distance'], (value - error).clip(0), value + error, alpha=0.2,
                          color=line.get_color(), linewidth=0)


def _slice(axes: Any, result: Result, name: str | None) -> None:
    name = name or list(result.arrays)[result.summary['main_array']]
    origin, spacing, size = (result.lattice[key] for key in ('origin', 'spacing', 'size'))
    low, high = origin - spacing / 2, origin + spacing * (size - 0.5)
    image = axes.imshow(result.arrays[name][:, size[1] // 2].T,
                        extent=(low[0], high[0], high[2], low[2]))
    axes.figure.colorbar(image, ax=axes, label=name.replace('$', r'\$'))
    axes.set(xlabel='x (nm)', ylabel='z (nm)')


def plot(result: Result, axes: Any, name: str | None) -> Any:
    possible = [chart for chart in CHARTS if chart[1] in result.tables.get(chart[0], {})]
    charts = [chart for chart in possible if name in (None, chart[0])]
    mapped = 'lattice' in result.tables and (name in result.arrays or not possible and not name)
    if not charts and not mapped:
        raise ValueError(f'There is no chart {name!r}, only '
                         f'{", ".join(chart[0] for chart in possible) or "none"}.')
    if not pattern.has_bodies(result.summary):
        charts = [chart for chart in charts if chart[0] not in FITTED
                  and result.tables[chart[0]][chart[2][0]].any()]
        if not charts:
            raise ValueError(f'There is nothing to draw, as the pattern is '
                             f'{result.summary["pattern"]}. {pattern.advice(result.summary)}')
    if axes is None:
        from matplotlib import pyplot
        axes = pyplot.subplots()[1]
    if mapped:
        _slice(axes, result, name)
        return axes
    title, across, columns, *titles = charts[0]
    table = result.tables[title]
    if not columns:
        _elements(axes, table)
    for column in columns:
        places = (np.char.replace(table[across], '$', r'\$') if table[across].dtype.kind == 'U' else
                  table[across])
        axes.plot(places, table[column], 'o' if across in ('id', 'element') else '-', label=column,
                  drawstyle='steps-mid' if title in ('radii', 'frequencies') else 'default',
                  linewidth=0.6 if across == 'MassToCharge' else 1.5)
    axes.set(xlabel=titles[0], ylabel=titles[1])
    if across == 'MassToCharge':
        axes.set(yscale='log', ylim=(0.7, None))
    if title == 'sizes' or (title, across) == ('spectrum', 'Concentration'):
        axes.set_xscale('log')
    if len(columns) != 1 and axes.lines:
        axes.legend()
    return axes


def show_atoms(atoms: Atoms) -> Any:
    """Each ion is thinned by itself, so that the solvent hides nothing."""
    kinds = local.describe_ions(atoms)
    ion = np.zeros(len(atoms), int) if atoms.ion is None else np.asarray(atoms.ion)
    common = np.argsort(-(counts := np.bincount(ion)))[:min(_scene.MOST_IONS,
                                                            np.count_nonzero(counts))]
    most = MOST_SHOWN // max(len(common), 4)
    chosen = np.concatenate([np.empty(0, int), *(
        np.flatnonzero(ion == kind)[::analysis.sample_stride(counts[kind], most)]
        for kind in common)])
    sample = {**dict(zip('xyz', np.asarray(atoms.positions)[chosen].T)), 'Ion': ion[chosen]}
    return _scene.plotly('graph_objects').Figure(_scene.figure(list(
        _scene.of_ions(sample, kinds['names'], np.reshape(kinds['colours'], (-1, 3))))))


def show_clusters(found: Clusters) -> Any:
    count, tables = found.summary['clusters'], local.TablesOnDemand(found)
    measured = 'populations' in found.tables
    unknown: dict[str, Any] = {'population': [0] * count, 'fitted_radius_nm': [None] * count,
                               'fitted_concentration': [None] * count}
    populations, features = (rows(tables[name]) if measured else []
                             for name in ('populations', 'features'))
    return _scene.plotly('graph_objects').Figure(scene.describe(
        {'sample': local.sample(found.atoms, found, analysis.MOST_ATOMS, False),
         'clustered': local.sample(found.atoms, found, analysis.MOST_CLUSTERED_ATOMS, True),
         'centres': {**unknown, **tables['clusters']}}, local.describe_ions(found.atoms),
        populations, features, rows(tables['summary'])[0]))


def as_html(result: Result) -> str:
    """The warnings and the main results, and the top left corner of each table, folded."""
    def cell(value: Any) -> str:
        return f'{value:.4g}' if isinstance(value, float) else str(value)

    folded = []
    for name, table in result.tables.items():
        heads, count = list(table)[:MOST_COLUMNS], len(next(iter(table.values()), ()))
        cells = zip(*(map(cell, table[head][:MOST_ROWS].tolist()) for head in heads))
        folded.append(markup.tag(
            'details', markup.tag('summary', f'{name}: {count} × {len(table)}'),
            markup.table(heads, cells)))

    def line(text: str) -> str:
        label, colon, rest = text.partition(': ')
        return (markup.tag('p', markup.tag('b', label + colon), rest)
                if label in ('Pattern', 'Warning') else markup.join([text, markup.Markup('<br>')]))

    return ''.join([*map(line, as_report(result.lines, result.warnings)), *folded])
