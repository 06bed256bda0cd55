"""What the command says and draws of specimens that hold something other than precipitates."""
import numpy as np
import pytest

import specimens
from pages import Page
from running import run, sheet, summary

WAVELENGTH = 5
FITTED_FIGURES = {'radii.png', 'radial-profile.png', 'spacing.png'}


def cube(path, edge, concentration):
    random = np.random.default_rng(1)
    xyz = random.uniform(-edge / 2, edge / 2, (30 * edge**3, 3))
    mass = np.where(random.random(len(xyz)) < concentration(xyz), specimens.CU, specimens.AL)
    return specimens.save(path, np.column_stack([xyz, mass]))


def waves(xyz):
    random = np.random.default_rng(2)
    ways = random.normal(size=(3, 40))
    ways *= 2 * np.pi / WAVELENGTH / np.linalg.norm(ways, axis=0)
    return np.where(np.cos(xyz @ ways + random.uniform(0, 7, 40)).sum(axis=1) > 0, 0.5, 0.1)


def rings(xyz):
    """36 of them, flat and of radius 3 nm."""
    x, y, z = ((xyz + [18, 18, 14]) % [12, 12, 7] - [6, 6, 3.5]).T
    tube = np.exp(-((np.hypot(x, y) - 3)**2 + z**2) / (2 * 0.5**2))
    return 0.003 + 0.3 * tube * (abs(xyz[:, 2]) < 14)


@pytest.fixture(scope='module')
def spinodal(tmp_path_factory):
    return cube(tmp_path_factory.mktemp('data') / 'spinodal.pos', 20, waves)


@pytest.fixture(scope='module')
def slope(tmp_path_factory):
    return cube(tmp_path_factory.mktemp('data') / 'slope.pos', 20,
                lambda xyz: 0.05 + 0.003 * xyz[:, 2])


def named(path):
    head, *rows = sheet(path)
    return [dict(zip(head, row)) for row in rows]


@pytest.mark.parametrize('adaptive', ['auto', 'off'])
def test_a_spinodal_has_a_wavelength_and_two_phases_but_no_radius(spinodal, out, adaptive):
    told = run(spinodal, '--solute', 'Cu', '--adaptive', adaptive, '-o', out).stdout
    record, text = summary(out), Page(out).text
    assert told.startswith('Pattern: interconnected. ') and 'Report the wavelength' in told
    assert record['pattern'] == 'interconnected'
    assert record['wavelength_nm'] == pytest.approx(WAVELENGTH, rel=0.1)
    assert text.index('Pattern: interconnected') < text.index('of Cu')
    for name, truth in (('lean', 10), ('rich', 50)):
        cell = text.split(f'{name} phase, as measured (% of the ions)')[1].split()[0]
        assert float(cell) == pytest.approx(truth, abs=5)
    assert 'Euler' in text
    for words in ('Fitted radius', 'Guinier', 'Number densit', 'Volume fraction'):
        assert words not in text + told
    assert not {'matrix.png', *FITTED_FIGURES} & set(record['files'])


def test_a_slope_is_drawn_alike_by_one_rank_and_by_two(slope, tmp_path):
    one, two = tmp_path / 'one', tmp_path / 'two'
    assert run(slope, '--solute', 'Cu', '-o', one).stdout.startswith('Pattern: uneven. ')
    run(slope, '--solute', 'Cu', '--ranks', 2, '-o', two)
    for name in ('matrix.csv', 'rejected.csv'):
        assert sheet(one / name) == sheet(two / name)
    depth, matrix = np.array([(row['z_nm'], row['Matrix']) for row in named(one / 'matrix.csv')
                              if row['Matrix']], float).T
    assert np.corrcoef(depth, matrix)[0, 1] > 0.9 and matrix.mean() == pytest.approx(0.05, rel=0.15)
    page = Page(one)
    assert (one / 'matrix.png').read_bytes() in page.pictures()
    assert named(one / 'rejected.csv')[0]['reason'] in page.text and 'details' in page.tags
    assert not FITTED_FIGURES & set(summary(one)['files'])
    run(slope, '--solute', 'Cu', '--no-figures', '-o', one)
    assert not list(one.glob('matrix.*')) and (one / 'rejected.csv').exists()


def test_many_loops_are_counted_and_a_few_are_drawn(tmp_path, out):
    data = cube(tmp_path / 'rings.pos', 36, rings)
    told = run(data, '--solute', 'Cu', '-o', out).stdout
    kinds = [row['kind'] for row in named(out / 'features.csv')]
    count = kinds.count('loop')
    assert count >= 30 and 'Further features' in told
    assert f'{count} loops' in Page(out).text and len(list(out.glob('loop-*.png'))) == 4
    if len(kinds) > 20 and (out / 'specimen.html').exists():
        assert f'{count} loops' in (out / 'specimen.html').read_text()
    run(data, '--solute', 'Cu', '--no-figures', '-o', out)
    assert not list(out.glob('loop-*'))


def test_a_study_names_the_patterns_and_pools_only_what_they_have(spinodal, slope, tmp_path, out):
    (tmp_path / 'states.csv').write_text(f'file,state,h\n{slope},cast,0\n{spinodal},aged,9\n')
    run('--states', tmp_path / 'states.csv', '--solute', 'Cu', '-o', out)
    for name in ('series.csv', 'pooled.csv'):
        cast, aged = named(out / name)
        assert (cast['pattern'], aged['pattern']) == ('uneven', 'interconnected')
        assert float(aged['wavelength_nm']) == pytest.approx(WAVELENGTH, rel=0.1)
        assert cast['wavelength_nm'] == aged['fitted_volume_fraction'] == ''
    assert float(cast['fitted_volume_fraction']) == 0
    page = (out / 'series.html').read_text()
    assert 'interconnected, ' in page and 'Fitted radius' not in page
