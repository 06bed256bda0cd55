"""report.html: one file that holds its own pictures and style, and needs no script."""
from __future__ import annotations

import base64
import os
import shlex
from pathlib import Path

from ..job import METHODS, Result, Row
from . import methods
from .markup import Markup, join, table, tag
from .numbers import UNDEFINED, counted, rounded, with_error

CAPTIONS = {
    'specimen': 'The specimen, seen along z and along x, with the clustered atoms in colour and any '
                'regions, boundaries and lines in beige. The atoms of a large specimen are '
                'thinned, and stray points far outside are left out. Where clusters would hide '
                'each other, only those of a central slice are shown.',
    'sizes': 'The share of all solutes in clusters of each size, before the minimum size applies, '
             'beside what a random matrix gives by chance.',
    'mass-spectrum': 'The mass spectrum, with each range in the colour of its ion.',
    'composition-spectrum': 'The composition spectrum: how the solutes are spread over local '
                            'concentrations. A random solution has one peak.',
    'neighbours': 'The measurement behind it: the rank, among all neighbours of a solute, of the '
                  'last solute that a core needs.',
    'sweep': 'The result with one cutoff for all clusters, as that cutoff is varied. Dashed lines '
             'are for the same atoms with all labels shuffled.',
}


def _figure(folder: Path, name: str) -> list[Markup]:
    path = folder / f'{name}.png'
    if not path.exists():  # a warning says why
        return []
    source = 'data:image/png;base64,' + base64.b64encode(path.read_bytes()).decode()
    return [tag('figure', tag('img', src=source, alt=name.replace('-', ' ')),
                tag('figcaption', CAPTIONS[name]))]


def _section(title: str, *content: Markup) -> Markup:
    return tag('section', tag('h2', title), *content) if content else Markup()


def _percent(share: float | None) -> str:
    return rounded(None if share is None else 100 * share)


def _symbol(before: str, subscript: str, after: str = '') -> Markup:
    return join([before, tag('sub', subscript), after])


def _results(record: Row) -> Markup:
    found = record['statistics']
    return table([], [
        ('Clusters', f'{record["clusters"]:,}'),
        ('Of these, at the surface', f'{found["surface_clusters"]:,}'),
        ('Expected by chance', rounded(record['diagnostics']['expected_by_chance'], 2)),
        ('Number density (10²³ m⁻³)', _density(found['number_density_per_m3'],
                                               found['number_density_error_per_m3'])),
        ('Volume fraction (%)', _percent(found['volume_fraction'])),
        ('Mean size (solutes) *', rounded(found['mean_solutes'])),
        ('Mean Guinier radius (nm) *', rounded(found['mean_guinier_radius_nm'])),
        ('Mean radius from the atom count (nm) *', rounded(found['mean_count_radius_nm'])),
        ('Analysed volume (nm³)', rounded(found['volume_nm3']))])


def _parameters(record: Row) -> Markup:
    used, found, chosen = record['parameters'], record['diagnostics'], record['chosen_from_data']
    z0, dc = _symbol('z', '0'), _symbol('d', 'c', ' (nm)')
    key, cutoff, other, equivalent = (('z0', z0, dc, 'equivalent_dc_nm') if 'z0' in used else
                                      ('dc_nm', dc, z0, 'equivalent_z0'))
    adapted = used['adaptive'] == 'on'

    def origin(name: str) -> str:
        return ', chosen from the data' if name in chosen else ', given'

    return table([], [
        ('Method', ('Adaptive ' if adapted else '') + METHODS[used['method']]),
        ('Order k', str(used['k'])),
        (join(['Median cutoff ' if adapted else 'Cutoff ', cutoff, origin(key)]), f'{used[key]:g}'),
        (join(['Equivalent ', other]), rounded(found[equivalent])),
        ('Minimum size (solutes)' + origin('min_size'), f'{used["min_size"]:,}'),
        (_symbol('Fitted solute in the matrix, c', 'M', ' (%)'),
         _percent(found['matrix_concentration'])),
        (_symbol('Fitted solute in precipitates, c', 'P', ' (%)'),
         _percent(found['precipitate_concentration'])),
        ('ζ in the matrix (percolates at 1)', rounded(found['matrix_zeta'])),
        ('ζ in precipitates', rounded(found['precipitate_zeta']))])


def _composition(record: Row) -> list[Markup]:
    parts = record['composition']
    shares = table(['Element', *(f'{part.title()} (at. %)' for part in parts)], [
        [element, *(with_error(part[element]['at_pct'], part[element]['at_pct_error'])
                    for part in parts.values())]
        for element, whole in parts['specimen'].items() if whole['count']])
    note = 'Errors are one standard deviation of counting.'
    if not record['parameters']['envelope']:
        note += ' With no envelope, the clusters hold only solutes.'
    return [shares, tag('p', note, class_='note')]


def _largest(largest: list[Row]) -> list[Markup]:
    if not largest:
        return []
    heads = ['Cluster', 'Solutes', 'Ranged ions', 'x (nm)', 'y (nm)', 'z (nm)',
             'Guinier radius (nm)', 'Aspect ratio', 'Significance', 'At the surface']
    lines = [[str(row['id']), f'{row["solutes"]:,}', f'{row["ranged"]:,}',
              *(f'{row[name]:.2f}' for name in ('x_nm', 'y_nm', 'z_nm', 'guinier_radius_nm')),
              *(UNDEFINED if row[name] is None else f'{row[name]:.1f}'
                for name in ('aspect_ratio', 'significance')),
              'yes' if row['surface'] else 'no'] for row in largest]
    return [table(heads, lines),
            tag('p', 'clusters.csv has every cluster, with its composition. A significance of n '
                     'means that chance gives a cluster this large in one specimen of 10ⁿ.',
                class_='note')]


def _density(value: float | None, error: float | None) -> str:
    return with_error(value and value / 1e23, error and error / 1e23)


def _features(record: Row, features: list[Row]) -> list[Markup]:
    found, content = record['statistics'], []
    ridges = [row for row in features if row['kind'] != 'region']
    if ridges:
        content.append(table(['Feature', 'Kind', 'Size', 'Solute (%)', 'Excess of solutes'], [
            [str(row['id']), row['kind'],
             f'{rounded(row["length_nm"])} nm' if row['kind'] == 'line' else
             f'{rounded(row["area_nm2"])} nm²', _percent(row['concentration']),
             f'{with_error(row["excess"], row["excess_error"])} '
             + row['excess_unit'].replace('^2', '²')] for row in ridges]))
    if len(ridges) < len(features):
        content.append(table(
            ['Feature', 'Kind', 'Volume (nm³)', 'Solute (%)', 'Clusters (10²³ m⁻³)'],
            [[str(row['id']), row['kind'], rounded(row['volume_nm3']),
              _percent(row['concentration']),
              _density(row['number_density_per_m3'], row['number_density_error_per_m3'])]
             for row in features if row['kind'] == 'region']
            + [['', 'the rest', '', _percent(record['diagnostics']['matrix_concentration']),
                _density(found['base_number_density_per_m3'],
                         found['base_number_density_error_per_m3'])]]))
    note = ('Features take no part in the cluster statistics, and their compositions are without '
            'the clusters on them. features.csv has each by element.')
    return content and [*content, tag('p', note, class_='note')]


def _provenance(record: Row) -> Markup:
    entries = []
    for role, file in record['inputs'].items():
        entries += [tag('dt', role.title()),
                    tag('dd', tag('code', file['path']), Markup('<br>'),
                        tag('code', f'{file["bytes"]:,} bytes, SHA-256 {file["sha256"]}'))]
    return tag('dl', *entries, tag('dt', 'To repeat the run'),
               tag('dd', tag('code', shlex.join([*record['command'], '-o', 'DIR']))),
               tag('dt', 'Made by'),
               tag('dd', f'APTCluster {record["version"]}, ParaView {record["paraview_version"]}'))


def _body(folder: Path, title: str, record: Row, result: Result) -> list[Markup]:
    found = counted(record['clusters'], 'cluster') if record['clusters'] else 'No clusters'
    share = f', with {record["clustered_solutes"]:,} of' if record['clusters'] else ' in'
    lead = (f'{found} of {methods.listed(record["parameters"]["solutes"])}{share} '
            f'{counted(record["solutes"], "solute")} among {counted(record["atoms"], "atom")}. '
            + record['diagnostics']['adaptive_reason'])
    warnings = [tag('li', warning) for warning in record['warnings']]
    return [
        tag('h1', title), tag('p', lead, class_='lead'),
        *([tag('ul', *warnings, class_='warnings')] if warnings else []),
        *_figure(folder, 'specimen'),
        tag('div',
            _section('Results', _results(record),
                     tag('p', '* Without the clusters at the surface.', class_='note')),
            _section('Parameters', _parameters(record)), class_='pair'),
        _section('Regions, boundaries and lines', *_features(record, result.features)),
        _section('Largest clusters', *_largest(result.largest)),
        _section('Size distribution', *_figure(folder, 'sizes')),
        _section('Composition', *_composition(record), *_figure(folder, 'mass-spectrum')),
        _section('Phases', *_figure(folder, 'composition-spectrum'),
                 *_figure(folder, 'neighbours')),
        _section('Dependence on the cutoff', *_figure(folder, 'sweep')),
        _section('Methods', tag('p', methods.paragraph(record))),
        _section('Record', _provenance(record))]


def write(path: Path, record: Row, result: Result) -> None:
    """Takes in the pictures that lie beside `path`."""
    title = f'Clusters in {os.path.basename(record["inputs"]["data"]["path"])}'
    style = Markup(Path(__file__).with_name('report.css').read_text(encoding='utf-8'))
    head = tag('head', tag('meta', charset='utf-8'),
               tag('meta', name='viewport', content='width=device-width, initial-scale=1'),
               tag('title', title), tag('style', style))
    page = tag('html', head, tag('body', *_body(path.parent, title, record, result)), lang='en')
    path.write_text('<!DOCTYPE html>\n' + page, encoding='utf-8', errors='replace')
