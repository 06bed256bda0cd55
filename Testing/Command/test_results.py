"""What a successful run says and writes."""
import hashlib
import os
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import pages
import specimens
from running import (PICTURES, TABLES, clusters, contents, mock, open_state, pvbatch, run, sheet,
                     summary)

HERE = Path(__file__).resolve().parent


@pytest.fixture(scope='module')
def full(alloy, tmp_path_factory):
    base = tmp_path_factory.mktemp('full')
    done = run(alloy, '--solute', 'cu', *specimens.SIZE, '--ivas', '--state', '-o', 'new/out',
               cwd=base)
    return base / 'new' / 'out', done


def test_clusters_are_the_planted_ones(full):
    folder, done = full
    assert sheet(folder / 'clusters.csv')[0][:5] == ['id', 'solutes', 'x_nm', 'y_nm', 'z_nm']
    found = clusters(folder)
    assert [row['id'] for row in found] == [1, 2, 3]
    assert np.array([[row[f'{axis}_nm'] for axis in 'xyz'] for row in found]) == pytest.approx(
        specimens.CENTRES, abs=0.25)
    assert done.stderr == ''
    assert done.stdout.startswith('Pattern: precipitates. ') and 'alloy.rrng' in done.stdout
    assert done.stdout.split('\n')[1].startswith('3 clusters, ')


def test_summary(full, alloy):
    folder, _ = full
    record, masses = summary(folder), specimens.ions()[:, 3]
    assert (record['format_version'], record['version']) == (1, os.environ['APTC_VERSION'])
    assert (record['atoms'], record['solutes']) == (specimens.ATOMS, sum(masses == specimens.CU))
    assert record['clustered_solutes'] == sum(row['solutes'] for row in clusters(folder))
    assert record['parameters']['solutes'] == ['Cu']
    assert record['files'] == sorted(contents(folder))
    for role, path in (('data', alloy), ('ranges', alloy.with_suffix('.rrng'))):
        assert record['inputs'][role] == {'path': str(path), 'bytes': path.stat().st_size,
                                          'sha256': hashlib.sha256(path.read_bytes()).hexdigest()}
    copper = {part: shares['Cu'] for part, shares in record['composition'].items()}
    assert copper['matrix']['count'] + copper['clusters']['count'] == record['solutes']
    assert copper['matrix']['at_pct'] == pytest.approx(2, abs=0.3)


def test_report_holds_its_pictures_and_methods(full):
    folder, _ = full
    page, used = pages.Page(folder), summary(folder)['parameters']
    assert page.pictures() == {(folder / name).read_bytes() for name in PICTURES}
    for words in ('Lazarev', 'Banhart', 'Clustering in atom probe tomography data', 'k = 6',
                  f'z₀ = {used["z0"]:g}', f'fewer than {used["min_size"]} solutes'):
        assert words in page.text


def test_pictures_show_their_data(full):
    folder, _ = full
    pictures = {name: pages.pixels(folder / name) for name in PICTURES}
    for name, picture in pictures.items():
        # The histogram's bars may fill much of it. They have a test of their own.
        assert 1000 < pages.coloured(picture), name
        assert name == 'radii.png' or pages.coloured(picture) < 0.1 * picture[..., 0].size, name
        assert (folder / name).with_suffix('.svg').read_text().count('<path') > 5
    for ion_colour in ((0, 0, 255), (255, 102, 0)):
        assert pages.near(pictures['mass-spectrum.png'], ion_colour).sum(axis=0).max() > 200
    assert 'Cutoff used' in (folder / 'sweep.svg').read_text()
    head, *rows = sheet(folder / 'radii.csv')
    assert sum(float(row[head.index('Clusters')]) for row in rows) == 3


def test_the_histogram_has_the_bars_of_its_table(full):
    folder, _ = full
    head, *rows = sheet(folder / 'radii.csv')
    counts = np.trim_zeros(np.array([float(row[head.index('Clusters')]) for row in rows]))
    picture = pages.pixels(folder / 'radii.png')
    blue = pages.near(picture, (87, 140, 207), 6)
    blue[:len(blue) // 6] = False  # the legend
    heights = np.trim_zeros(blue.sum(axis=0))
    drawn = np.array([np.median(bar) for bar in np.array_split(heights, len(counts))])
    assert drawn.max() > 100
    assert drawn / drawn.max() == pytest.approx(counts / counts.max(), abs=0.03)


def test_the_specimen_shows_each_sphere_in_both_views(full):
    picture = pages.pixels(full[0] / 'specimen.png')
    blobs = ndimage.label(ndimage.binary_dilation(np.ptp(picture, axis=2) > 60, iterations=10))[0]
    widths = sorted(box[1].stop - box[1].start - 20 for box in ndimage.find_objects(blobs))[::-1]
    assert len(widths) == 6
    assert np.divide(widths, widths[0]) == pytest.approx(
        np.repeat(specimens.RADII, 2) / specimens.RADII[0], abs=0.15)


def test_ivas_files_agree_with_the_table(full):
    folder, _ = full
    ions = specimens.read_pos(folder / 'ivas.cluster.pos')
    indexed = specimens.read_pos(folder / 'ivas.cluster.indexed.pos')
    assert np.array_equal(ions[:, :3], indexed[:, :3])
    for row, line in zip(clusters(folder), sheet(folder / 'ivas.csv')[12:], strict=True):
        masses = ions[indexed[:, 3] == row['id'], 3]
        assert (len(masses), sum(masses == specimens.CU)) == (row['total'], row['solutes'])
        assert line[:2] == [f'Cluster {row["id"]:.0f}', f'{row["solutes"]:.0f}']
        assert len(line) == 79 + 3 * 2
    assert 'Name:Cluster3' in (folder / 'ivas.cluster.indexed.rrng').read_text()
    assert 'Cu:1' in (folder / 'ivas.cluster.rrng').read_text()


def test_an_adaptive_run_states_no_settings_that_would_not_repeat_it(alloy, out):
    done = run(alloy, '--solute', 'Cu', '--adaptive', 'on', '--ivas', '-o', out)
    assert [line[1] for line in sheet(out / 'ivas.csv')[2:7]] == [''] * 5
    for text in (done.stdout, pages.Page(out).text, (out / 'sizes.svg').read_text()):
        assert 'Minimum size' not in text and ', minimum size' not in text


def test_a_given_resolution_is_used_and_repeated(alloy, out):
    run(alloy, '--solute', 'Cu', '--resolution', '0.05,0.04', '--no-figures', '-o', out)
    record = summary(out)
    assert [record['statistics'][f'{way}_resolution_nm'] for way in ('lateral', 'depth')
            ] == record['parameters']['resolution'] == [0.05, 0.04]
    assert '--resolution 0.05,0.04' in ' '.join(record['command'])
    assert 'two lengths' in run(alloy, '--resolution', '0.3', status=2).stderr


def test_what_is_unknown_is_not_printed(alloy, out):
    done = run(alloy, '--solute', 'Cu', '--crop', 'x=-3:,y=:-1,z=:-1', '--no-figures', '-o', out)
    assert summary(out)['statistics']['mean_fitted_radius_nm'] is None
    assert 'solute content' in done.stdout and 'n/a' not in done.stdout


def test_state_opens_to_the_same_result(full):
    folder, _ = full
    sizes = [row['total'] for row in clusters(folder)]
    assert open_state(folder) == {'saved': sizes, 'clustered_again': sizes}


@pytest.mark.parametrize('flags, expected', [
    ('--min-size 20',
     {'method': 'kmcn', 'k': 6, 'envelope': True, 'seed': 1, 'atomic_density': None}),
    ('--method kvcn -k 4 --z0 20.5 --no-envelope --min-size 12',
     {'method': 'kvcn', 'k': 4, 'z0': 20.5, 'link_cutoff': 20.5, 'min_size': 12, 'envelope': False,
      'envelope_cutoff': None}),
    ('--method dbscan --link-cutoff 0.55 --envelope-cutoff 0.4 --erosion-cutoff 0.3 --seed 9 '
     '--include-unranged --detection-efficiency 0.4 --atomic-density 60',
     {'method': 'dbscan', 'link_cutoff': 0.55, 'envelope_cutoff': 0.4, 'erosion_cutoff': 0.3,
      'seed': 9, 'include_unranged': True, 'detection_efficiency': 0.4, 'atomic_density': 60}),
], ids=['kmcn', 'kvcn', 'dbscan'])
def test_recorded_command_repeats_the_run(alloy, tmp_path, flags, expected):
    first, second = tmp_path / 'first', tmp_path / 'second'
    path = mock(tmp_path / 'bin', 'pvbatch', 'exit 1')  # which only --state and --ranks need
    run(alloy, '--solute', 'Cu', *flags.split(), '--no-figures', '-o', first, PATH=path)
    record = summary(first)
    assert set(contents(first)) == TABLES
    assert record['clusters'] == 3
    assert {name: record['parameters'][name] for name in expected} == expected
    if record['parameters']['atomic_density']:
        assert record['statistics']['volume_nm3'] == pytest.approx(
            (specimens.ATOMS + specimens.UNRANGED) / (0.4 * 60))
    run(*record['command'][1:], '--no-figures', '-o', second)
    assert contents(second)['clusters.csv'] == contents(first)['clusters.csv']
    repeated = summary(second)
    reason = repeated['diagnostics']['adaptive_reason']
    assert reason.startswith('One cutoff serves')
    assert repeated == {**record, 'chosen_from_data': [],
                        'diagnostics': {**record['diagnostics'], 'adaptive_reason': reason}}


def test_no_cluster_is_a_result(tmp_path, out):
    data = specimens.save(tmp_path / 'random.pos', specimens.ions(precipitates=False))
    done = run(data, '--solute', 'Cu', '--ivas', '--state', '-o', out)
    record = summary(out)
    assert record['clusters'] == 0 and clusters(out) == []
    assert record['statistics']['mean_solutes'] is None
    assert done.stderr == ''.join(f'aptcluster: warning: {each}\n' for each in record['warnings'])
    assert 'no second phase' in done.stderr and 'no second phase' in pages.Page(out).text
    assert pages.coloured(pages.pixels(out / 'specimen.png')) == 0
    assert (out / 'ivas.cluster.pos').stat().st_size == 0


def test_stray_ions_and_too_few_solutes_cost_only_their_charts(tmp_path, out):
    rows = specimens.ions()
    rows[:, 3] = specimens.AL
    rows[:3, 3] = specimens.CU
    rows[-1] = 1e4, 0, 0, 1e9
    rows[0, :3] = 0, -1e4, 0
    run(specimens.save(tmp_path / 'few.pos', rows), '--solute', 'Cu', '--z0', 30, '-o', out)
    warnings = ' '.join(summary(out)['warnings'])
    assert 'no composition spectrum' in warnings and '1 ion with an absurd mass' in warnings
    assert len(pages.Page(out).pictures() - {(out / 'completeness.png').read_bytes()}) == 6
    assert not (out / 'sizes.png').exists()  # of no group at all
    assert pages.near(pages.pixels(out / 'specimen.png'), (200, 204, 210), 5).mean() > 0.1


def test_columns_and_scale_are_used_and_recorded(alloy, tmp_path, out):
    rows, flags = specimens.read_pos(alloy), ['--solute', 'Cu', *specimens.SIZE, '--no-figures']
    table = specimens.save(tmp_path / 'a.txt')
    np.savetxt(table, rows[:, [3, 0, 1, 2]] * [1, 10, 10, 10])
    run(table, *flags, '--columns', '2,3,4,1', '--scale', 0.1, '-o', out)
    found = summary(out)
    assert found['clusters'] == 3 and not found['warnings']
    assert found['statistics']['volume_nm3'] == pytest.approx(12**3, rel=0.05)
    assert found['command'][3:6] == ['--columns=2,3,4,1', '--scale', '0.1']


def test_no_solute_lists_the_file(alloy, out):
    done = run(alloy, '-o', out)
    copper = sum(specimens.ions()[:, 3] == specimens.CU)
    assert '40,000 ions are ranged, 400 are not' in done.stdout
    assert ['Cu', f'{copper:,}'] in [line.split()[:2] for line in done.stdout.splitlines()]
    assert 'Solutes to choose from: Al Cu\n' in done.stdout
    assert {file.stem for file in out.iterdir()} == {'mass-spectrum', 'peaks'}


def test_demo(tmp_path, out):
    data = tmp_path / 'demo.pos'
    assert pvbatch(HERE.parents[1] / 'Plugin' / 'Command' / 'demo.py', data).stderr == ''
    ions = specimens.read_pos(data)
    apex, base = ions[ions[:, 2] < 2], ions[ions[:, 2] > ions[:, 2].max() - 5]
    assert np.ptp(apex[:, 0]) < 0.5 * np.ptp(base[:, 0])
    run(data, '--elements', 'Fe,Ni,Mn,Si,Cu', '--solute', 'auto', '-o', out)
    warning, = summary(out)['warnings']  # iron and nickel share the mass 58
    assert 'ranged as Ni are of other elements, mostly Fe' in warning
    assert summary(out)['clusters'] > 10
    assert [row[1] for row in sheet(out / 'features.csv')[1:]] == ['boundary']
    assert len(pages.Page(out).pictures()) == len(PICTURES) + 2  # its profile, and the matrix
