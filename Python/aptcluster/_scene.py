"""A specimen to turn and zoom, as the description of a Plotly figure."""
from __future__ import annotations

import html
import importlib
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ._colours import distinct
from ._reporting.outputs import kinds

Columns = Mapping[str, Any]
Trace = dict[str, Any]

MOST_IONS, MOST_FEATURES = 24, 20  # with an entry of their own in the legend
NEEDED = 'The 3D view needs Plotly: pip install plotly, or apt install python3-plotly.'
HOVER = 'Cluster %{customdata[0]}<br>%{customdata[1]} solutes'
FITTED = '<br>Fitted radius: %{customdata[2]} nm<br>Fitted solute content: %{customdata[3]} %'
DOT_SIZES = {'line': 3.5, 'loop': 3.5, 'pole': 3}  # few of their atoms are in a sample


def plotly(module: str) -> Any:
    try:
        return importlib.import_module(f'plotly.{module}')
    except ImportError:
        raise ImportError(NEEDED, name='plotly') from None


def _text(name: str) -> str:
    """Plotly reads tags in a name, and TeX between dollars."""
    return html.escape(name.encode(errors='replace').decode(), quote=False).replace('$', '&#36;')


def _colour(parts: Sequence[float]) -> str:
    return '#{:02x}{:02x}{:02x}'.format(*(round(255 * part) for part in parts))


def _dots(atoms: Columns, chosen: Any, name: str, size: float, colour: Any, **more: Any) -> Trace:
    return {'type': 'scatter3d', 'mode': 'markers', 'name': name, 'hoverinfo': 'skip',
            **{axis: np.asarray(atoms[axis], float)[chosen].round(2).tolist() for axis in 'xyz'},
            'marker': {'size': size, 'color': colour, 'opacity': more.pop('opacity', 1)}, **more}


def of_ions(atoms: Columns, names: Sequence[str], colours: Any, chosen: Any = True,
            opacity: float = 0.8) -> Iterator[Trace]:
    """The unranged ions start switched off."""
    ion = np.asarray(atoms['Ion'], int)
    counts = np.bincount(ion, np.broadcast_to(chosen, ion.shape))
    for kind in np.sort(np.argsort(-counts, kind='stable')[:MOST_IONS]):
        if counts[kind]:
            yield _dots(atoms, (ion == kind) & chosen, _text(names[kind]), 1.5,
                        _colour(colours[kind]), opacity=opacity,
                        visible=True if kind or counts[0] == counts.sum() else 'legendonly')


def of_clusters(clustered: Columns, clusters: Columns, families: Sequence[str]) -> Iterator[Trace]:
    """`families` has each population's solutes."""
    row = np.asarray(clustered['ClusterId'], int) - 1
    numbers = np.column_stack([row + 1, *(np.asarray(clusters[name], float)[row] * factor
                                          for name, factor in (('solutes', 1),
                                                               ('fitted_radius_nm', 1),
                                                               ('fitted_concentration', 100)))])
    population = np.asarray(clusters['population'], int)[row]
    for number in np.unique(population).tolist():
        own = population == number
        name = (f'Population {number}: {_text(families[number - 1])}' if number else
                'Not fitted' if families else 'Clusters')
        hover = HOVER + FITTED * bool(families) + '<extra></extra>'
        yield _dots(clustered, own, name.rstrip(': '), 2.5, _colour(distinct(max(number - 1, 0))),
                    hoverinfo='all', hovertemplate=hover, customdata=[
                        [f'{n:.0f}', f'{s:.0f}', f'{r:.2f}', f'{c:.0f}'] if r == r else
                        [f'{n:.0f}', f'{s:.0f}', '?', '?'] for n, s, r, c in numbers[own].tolist()])


def of_features(sample: Columns, names: Sequence[str]) -> Iterator[Trace]:
    """`names` has each feature's kind. Where they are many, those of a kind go together."""
    feature, groups = np.asarray(sample['FeatureId'], int), dict[str, list[int]]()
    for number, kind in enumerate(names, 1):
        label = (f'Feature {number}: {kind}' if len(names) <= MOST_FEATURES else
                 kinds.tally([kind] * names.count(kind))[0])
        groups.setdefault(label, []).append(number)
    for label, numbers in groups.items():
        kind, own = names[numbers[0] - 1], np.isin(feature, numbers)
        hover = {'hoverinfo': 'all', 'customdata': feature[own].tolist(),
                 'hovertemplate': f'Feature %{{customdata}}: {kind}<extra></extra>'}
        yield _dots(sample, own, label, DOT_SIZES.get(kind, 2), kinds.COLOURS[kind],
                    opacity=0.3 if kind == 'surface layer' else 0.7,
                    **(hover if len(numbers) > 1 else {}))


def figure(traces: list[Trace], title: str = '') -> dict[str, Any]:
    """From the side, with the low end of z up."""
    heading = {'text': '<br>'.join(textwrap.wrap(title, 90)), 'font': {'size': 14}, 'x': 0.01,
               'y': 0.97, 'yanchor': 'top'}
    return {'data': traces, 'layout': {
        **({'title': heading} if title else {}),
        'margin': dict.fromkeys('lrtb', 0), 'legend': {'itemsizing': 'constant', 'y': 0.9},
        'scene': {'aspectmode': 'data', 'dragmode': 'orbit',
                  'camera': {'up': {'x': 0, 'y': 0, 'z': -1},
                             'eye': {'x': 0.9, 'y': 2.6, 'z': -0.4}},
                  **{f'{axis}axis': {'title': {'text': f'{axis} (nm)'}} for axis in 'xyz'}}}}
