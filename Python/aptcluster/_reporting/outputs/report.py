"""report.html: the results of one specimen."""
from __future__ import annotations

import os
from pathlib import Path

from ..._scene import NEEDED
from ..job import METHODS, Result, Row
from ..spelling import typed
from . import families, kinds, methods, pattern
from .markup import Markup, folded, join, picture, table, tag, write_page
from .numbers import FITTED_HEADS, UNDEFINED, counted, fitted, rounded, scaled, with_error
from .summary import has_minimum_size

MOST_OPEN_FEATURES, MOST_REJECTED = 12, 10  # the second, of features and of clusters
CAPTIONS = {
    'specimen': 'The specimen, seen along z and along x, with the clustered atoms in colour and '
                'any features in the dull colours of the legend. A dashed line marks the direction '
                'and length of a dislocation or a pole, and a dashed circle the plane and length '
                'of a loop. The atoms of a large specimen are '
                'thinned, and stray points far outside are left out. Where clusters would hide '
                'each other, only those of a central slice are shown.',
    'radii': 'The clusters by fitted radius, with counting errors. The surface makes those that it '
             'cuts smaller. The missed ones follow from a log-normal law of the radii.',
    'completeness': 'What this specimen would hide: spheres were planted in its matrix, under its '
                    'blur, and searched for in the same way as its clusters.',
    'sizes': 'The groups of linked solutes by size. With one cutoff, those under the minimum size '
             'are shown too, beside what a random matrix gives.',
    'radial-profile': 'The composition as measured, and so with the blur, by distance from the '
                      'centres of the clusters. Bands are counting errors. The solvent is not '
                      'drawn.',
    'boundary': 'The composition along a cylinder through the middle of feature {}, without the '
                'clusters in it. Bands are counting errors. The solvent is not drawn.',
    'mass-spectrum': 'The mass spectrum, with each range in the colour of its ion. Where natural '
                     'isotopes were fitted to it, its most crowded part is enlarged below.',
    'composition-spectrum': 'The composition spectrum: the share of the solutes up to each '
                            'local concentration. A phase is a steep step, and a random solution '
                            'has one. Small steps between are interfaces and noise.',
    **dict.fromkeys(('line', 'loop', 'pole'),
                    'The composition by distance from feature {}, without the clusters on it.'),
    'matrix': 'The matrix in two slices along the tip: the share that the solutes would have '
              'without clusters, with what boundaries and lines add to it. It is a smooth model, '
              'in which noise and depleted boundaries do not show.',
    'depth': 'The composition by depth, over the whole section. The solvent is not drawn.',
    'proxigram': 'The composition by distance from the surface halfway between the phases.',
    'frequencies': 'The frequency distribution. Pearson’s μ is 0 for a random solution and near 1 '
                   'for a fully separated one.',
    'nearest': 'The nearest-neighbour distribution, against a random labelling of the same '
               'positions.',
    'spacing': 'The spacing between the centres of clusters, and any fitted content against their '
               'size.',
    'neighbours': 'The measurement behind it: the rank, among all neighbours of a solute, of the '
                  'last solute that a core needs.',
    'sweep': 'The result with one cutoff for all clusters, as that cutoff is varied. Below are the '
             'fitted values, where the fit was repeated.',
}


def _figure(folder: Path, name: str) -> list[Markup]:
    path = folder / f'{name}.png'
    if not path.exists():  # a warning says why
        return []
    caption = CAPTIONS.get(name) or CAPTIONS[name.partition('-')[0]].format(name.partition('-')[2])
    return [tag('figure', picture(path), tag('figcaption', f'{caption} ({name}.svg, {name}.csv)'))]


def _section(title: str, *content: Markup) -> Markup:
    return tag('section', tag('h2', title), *content) if content else Markup()


def _percent(share: float | None) -> str:
    return rounded(None if share is None else 100 * share)


def _symbol(before: str, subscript: str, after: str = '') -> Markup:
    return join([before, tag('sub', subscript), after])


def _limit(found: Row) -> tuple[str, str]:
    content = found['detection_limit_concentration']
    return ('Detection limit (nm)' + (f', at {100 * content:.0f} % solute' if content else ''),
            rounded(found['detection_limit_nm'], 2))


def _pattern_rows(record: Row) -> list[tuple[str, str]]:
    return [*[('Pattern', record['pattern'])] * bool(record['pattern']),
            *[('Solutes that came in bursts (%)', _percent(record['correlated_share']))
              ] * bool(record['correlated_share'])]


def _without_precipitates(record: Row, result: Result) -> list[Markup]:
    found = record['statistics']
    woven = [('Wavelength (nm)', f'{record["wavelength_nm"] or 0:.1f}'),
             *((f'Solute in the {name} phase, as measured (% of the ions)', _percent(share))
               for name, share in zip(('lean', 'rich'), pattern.lean_and_rich(result.tables)))]
    limited = found['detection_limit_nm'] is not None
    return [table([], [
        *_pattern_rows(record), *woven * pattern.is_woven(record),
        ('Mean solute content (% of the ions)', _percent(record['solutes'] / record['atoms'])),
        ('Clusters' + ', not taken as precipitates' * bool(record['clusters']),
         f'{record["clusters"]:,}'),
        *[('Expected by chance', rounded(record['diagnostics']['expected_by_chance'], 2))
          ] * (not pattern.is_woven(record)),
        *[_limit(found)] * limited, ('Analysed volume (nm³)', rounded(found['volume_nm3']))]),
        tag('p', pattern.advice(record), ' The detection limit is the radius at which half of any '
            'precipitates would be found.' * limited, class_='note')]


def _results(record: Row, result: Result) -> list[Markup]:
    if not pattern.has_bodies(record):
        return _without_precipitates(record, result)
    found = record['statistics']
    note = ('Fitted values allow for the blur, and for clusters that are missed, cut or due to '
            'chance. Their errors are one standard deviation, with the scatter between clusters. '
            'The detection limit is the radius at which half are found.')
    return [table([], [
        *_pattern_rows(record), *zip(FITTED_HEADS, fitted(found)),
        ('Clusters', f'{record["clusters"]:,}'),
        ('Of these, at the surface', f'{found["surface_clusters"]:,}'),
        ('Expected by chance', rounded(record['diagnostics']['expected_by_chance'], 2)),
        ('Share of the precipitates that is found (%)', _percent(found['completeness'])),
        _limit(found),
        ('Blur across the tip; along it (nm)', f'{rounded(found["lateral_resolution_nm"], 2)}; '
                                               f'{rounded(found["depth_resolution_nm"], 2)}'),
        ('Number density as counted (10²³ m⁻³)', scaled(found, 'number_density_per_m3', 1e-23)),
        ('Volume fraction as measured (%)', _percent(found['volume_fraction'])),
        ('Mean Guinier radius as measured (nm)', rounded(found['mean_guinier_radius_nm'])),
        ('Mean radius from the atom count (nm)', rounded(found['mean_count_radius_nm'])),
        ('Mean size (solutes)', rounded(found['mean_solutes'])),
        ('Analysed volume (nm³)', rounded(found['volume_nm3']))]), tag('p', note, class_='note')]


def _parameters(record: Row) -> list[Markup]:
    used, found, chosen = record['parameters'], record['diagnostics'], record['chosen_from_data']
    z0, dc = _symbol('z', '0'), _symbol('d', 'c', ' (nm)')
    key, cutoff, other, equivalent = (('z0', z0, dc, 'equivalent_dc_nm') if 'z0' in used else
                                      ('dc_nm', dc, z0, 'equivalent_z0'))
    adapted = used['adaptive'] == 'on'

    def origin(name: str) -> str:
        return ', chosen from the data' if name in chosen else ', given'

    phases = [
        (_symbol('Solute in the matrix, c', 'M', ' (% of the ions)'),
         _percent(found['matrix_concentration'])),
        (_symbol('Apparent solute in precipitates, c', 'P', ' (% of the ions)'),
         _percent(found['precipitate_concentration'])),
        ('ζ in the matrix *', rounded(found['matrix_zeta'])),
        ('ζ in precipitates', rounded(found['precipitate_zeta']))]
    if not pattern.has_bodies(record):
        phases = [] if pattern.is_woven(record) else phases[::2]
    note = '* The concentration over that at which solutes join up by chance, at this cutoff.'
    return [table([], [
        ('Method', ('Adaptive ' if adapted else '') + METHODS[used['method']]),
        ('Order k', str(used['k'])),
        (join(['Median cutoff ' if adapted else 'Cutoff ', cutoff, origin(key)]), f'{used[key]:g}'),
        (join(['Equivalent ', other]), rounded(found[equivalent])),
        *[('Minimum size (solutes)' + origin('min_size'), f'{used["min_size"]:,}')
          ] * has_minimum_size(record), *phases]), *[tag('p', note, class_='note')] * bool(phases)]


def _paper(record: Row) -> list[Markup]:
    note = ('The populations are fitted, and so freed of the blur and of the matrix that it mixes '
            'in. ' * bool(record['populations'])
            + ('Compositions are resolved: freed of background, tails and overlapping peaks by the '
               'natural isotopes.' if families.is_resolved(record) else
               'Compositions are as ranged.') + ' Errors are one standard deviation.')
    return [table(*families.table(record)), tag('p', note, class_='note')]


def _as_ranged(record: Row) -> list[Markup]:
    parts = record['composition']
    corrected = any(each['corrected_at_pct'] is not None for each in parts['specimen'].values())
    columns = [('Clusters, as measured', 'clusters', 'at_pct'), ('Specimen', 'specimen', 'at_pct'),
               *[(f'{part.title()}, less background', part, 'corrected_at_pct')
                 for part in ('matrix', 'specimen') if corrected]][not record['clusters']:]
    shares = table(['As ranged (at. %)', *(head for head, _, _ in columns)], [
        [element, *(scaled(parts[part][element], measure, 1) for _, part, measure in columns)]
        for element, whole in parts['specimen'].items() if whole['count']])
    return [shares, *[tag('p', 'With no envelope, the clusters as measured hold only solutes.',
                          class_='note')] * (not record['parameters']['envelope'])]


def _largest(record: Row, largest: list[Row]) -> list[Markup]:
    if not largest:
        return []
    heads = ['Cluster', 'Solutes', 'x (nm)', 'y (nm)', 'z (nm)', 'Fitted radius (nm)',
             'Aspect ratio', 'Population', 'By chance', 'At the surface']
    lines = [[str(row['id']), f'{row["solutes"]:,}',
              *(UNDEFINED if row[name] is None else f'{row[name]:.2f}'
                for name in ('x_nm', 'y_nm', 'z_nm', 'fitted_radius_nm', 'aspect_ratio')),
              str(row['population']), _chance(row['significance']),
              'yes' if row['surface'] else 'no'] for row in largest]
    kept = [column for column, head in enumerate(heads) if pattern.has_bodies(record)
            or head not in ('Fitted radius (nm)', 'Population')]
    heads, *lines = ([cells[column] for column in kept] for cells in (heads, *lines))
    return [table(heads, lines),
            tag('p', 'clusters.csv has every cluster, with its composition. “By chance” is the '
                     'probability that a random solution gives such a cluster anywhere in the '
                     'specimen; the method cannot tell it below 0.001.', class_='note')]


def _chance(significance: float | None) -> str:
    if significance is None:
        return UNDEFINED
    return '< 0.001' if significance > 3 else rounded(10**-significance, 1)


def _features(record: Row, features: list[Row]) -> list[Markup]:
    found, content = record['statistics'], []
    ridges = [row for row in features if row['kind'] != 'region']
    if ridges:
        listed = table(['Feature', 'Kind', 'Size', 'Solute (%)', 'Excess of solutes'], [
            [str(row['id']), kinds.name(row),
             f'{rounded(row["length_nm"])} nm' if kinds.is_tube(row) else
             f'{rounded(row["area_nm2"])} nm²', _percent(row['concentration']),
             f'{with_error(row["excess"], row["excess_error"])} '
             + row['excess_unit'].replace('^2', '²')] for row in ridges])
        content.append(listed if len(ridges) <= MOST_OPEN_FEATURES else
                       folded(methods.listed(kinds.tally(map(kinds.name, ridges))), listed))
    if len(ridges) < len(features):
        heads, *lines = (cells[:4 + pattern.has_bodies(record)] for cells in [
            ['Feature', 'Kind', 'Volume (nm³)', 'Solute (%)', 'Clusters (10²³ m⁻³)'],
            *([str(row['id']), row['kind'], rounded(row['volume_nm3']),
               _percent(row['concentration']), scaled(row, 'number_density_per_m3', 1e-23)]
              for row in features if row['kind'] == 'region'),
            ['', 'the rest', '', _percent(record['diagnostics']['matrix_concentration']),
             scaled(found, 'base_number_density_per_m3', 1e-23)]])
        content.append(table(heads, lines))
    note = ('Features take no part in the cluster statistics, and their compositions are without '
            'the clusters on them. features.csv has each by element.'
            + ' Poles and zone lines are artefacts of the evaporation.'
            * any(row['kind'] == 'pole' for row in features)
            + ' An excess below 0 is a depletion.'
            * any((row['excess'] or 0) < 0 for row in ridges))
    return content and [*content, tag('p', note, class_='note')]


def _rejected(rejected: list[Row]) -> list[Markup]:
    if not rejected:
        return []
    best = ([row for row in rejected if row['kind'] != 'cluster'][:MOST_REJECTED]
            + [row for row in rejected if row['kind'] == 'cluster'][:MOST_REJECTED])
    return [folded(
        'The candidates that came nearest to being kept',
        table(['Candidate', 'Score', 'Needed', 'x (nm)', 'y (nm)', 'z (nm)', 'Not kept, as'],
              [[row['kind'], rounded(row['score']), rounded(row['least_score']),
                *(UNDEFINED if (at := row[f'{axis}_nm']) is None else f'{at:.1f}'
                  for axis in 'xyz'), row['reason']] for row in best]),
        tag('p', f'rejected.csv has {counted(len(rejected), "candidate")}. Scores compare only '
                 'within a kind.', class_='note'))]


def _provenance(record: Row) -> Markup:
    entries = []
    for role, file in record['inputs'].items():
        entries += [tag('dt', role.title()),
                    tag('dd', tag('code', file['path']), Markup('<br>'),
                        tag('code', f'{file["bytes"]:,} bytes, SHA-256 {file["sha256"]}'))]
    if record['command']:
        entries += [tag('dt', 'To repeat the run'),
                    tag('dd', tag('code', typed([*record['command'], '-o', 'DIR'])))]
    return tag('dl', *entries, tag('dt', 'Made by'),
               tag('dd', f'APTCluster {record["version"]}',
                   f', ParaView {record["paraview_version"]}' * bool(record['paraview_version'])))


def _body(folder: Path, record: Row, result: Result) -> list[Markup]:
    found = counted(record['clusters'], 'cluster') if record['clusters'] else 'No clusters'
    share = f', with {record["clustered_solutes"]:,} of' if record['clusters'] else ' in'
    lead = (f'{found} of {methods.listed(record["parameters"]["solutes"])}{share} '
            f'{counted(record["solutes"], "solute")} among {counted(record["atoms"], "atom")}. '
            + record['diagnostics']['adaptive_reason'] + ' '
            + record['diagnostics']['solutes_reason'])
    warnings = [tag('li', warning) for warning in record['warnings']]
    return [
        *[tag('p', pattern.headline(record), class_='pattern')] * bool(record['pattern']),
        tag('p', lead, class_='lead'),
        *([tag('ul', *warnings, class_='warnings')] if warnings else []),
        *_figure(folder, 'specimen'),
        tag('p', 'specimen.html has the specimen to turn and zoom.'
            if 'specimen.html' in record['files'] else NEEDED, class_='note'),
        *_paper(record),
        tag('div', _section('Results', *_results(record, result)),
            _section('Parameters', *_parameters(record)), class_='pair'),
        _section('Matrix', *_figure(folder, 'matrix')),
        _section('Features', *_features(record, result.features),
                 *(each for row in result.features
                   for each in _figure(folder, f'{row["kind"]}-{row["id"]}'))),
        _section('Sizes', *_figure(folder, 'radii'), *_figure(folder, 'completeness'),
                 *_figure(folder, 'spacing'), *_figure(folder, 'sizes'),
                 *_largest(record, result.largest)),
        _section('Not kept', *_rejected(result.rejected)),
        _section('Composition', *(each for name in ('radial-profile', 'proxigram', 'depth',
                                                    'mass-spectrum')
                                  for each in _figure(folder, name)), *_as_ranged(record)),
        _section('Against a random solution', *_figure(folder, 'frequencies'),
                 *_figure(folder, 'nearest'), *_figure(folder, 'composition-spectrum'),
                 *_figure(folder, 'neighbours')),
        _section('Dependence on the cutoff', *_figure(folder, 'sweep')),
        _section('Methods', tag('p', methods.paragraph(record, result.features))),
        _section('Record', _provenance(record))]


def write(path: Path, record: Row, result: Result) -> None:
    """Takes in the pictures that lie beside `path`."""
    data = record['inputs'].get('data')
    title = f'Clusters in {os.path.basename(data["path"])}' if data else 'Clusters'
    write_page(path, title, _body(path.parent, record, result))
