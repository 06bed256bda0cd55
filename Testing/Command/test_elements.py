"""From a bare file: its likely elements, and ranges made from them."""
import numpy as np
import pytest

import specimens
from running import refusal, run, sheet, summary

FLAGS = ('--solute', 'Cu', *specimens.SIZE, '--no-figures')


@pytest.fixture
def bare(tmp_path):
    """Al and both isotopes of Cu, with peaks of some width on a background."""
    rows, random = specimens.ions(), np.random.default_rng(1)
    copper = np.where(random.random(len(rows)) < 0.6917, 62.93, 64.928)
    rows[:, 3] = np.where(rows[:, 3] == specimens.CU, copper, 26.982) + random.normal(
        0, 0.025, len(rows))
    rows[:2000, 3] = 100 * random.random(2000)**2
    rows.astype('>f4').tofile(tmp_path / 'bare.pos')
    return tmp_path / 'bare.pos'


def test_a_bare_file_gets_its_spectrum_and_its_likely_elements(bare, out):
    assert 'Likely elements: Al (97 %), Cu (2.9 %)\n' in run(bare, '-o', out).stdout
    assert (out / 'mass-spectrum.png').exists()
    assert [row[-1] for row in sheet(out / 'peaks.csv')] == ['Ions', 'Al +', 'Cu +', 'Cu +']
    assert '--elements' in refusal(bare, *FLAGS, '-o', out)


def test_the_ranges_that_are_made_repeat_the_run_and_an_edit_is_kept(bare, out, tmp_path):
    run(bare, '--elements', 'al,cu', *FLAGS, '-o', out)
    first, ranges = summary(out), out / 'ranges.rrng'
    copper = first['composition']['specimen']['Cu']
    true = 100 * np.mean(specimens.ions()[2000:, 3] == specimens.CU)
    assert first['clusters'] == 3 and first['inputs']['ranges']['path'] == str(ranges)
    assert abs(copper['resolved_at_pct'] - true) < copper['resolved_at_pct_error'] < 0.15
    run(bare, ranges, *FLAGS, '-o', tmp_path / 'again')
    assert summary(tmp_path / 'again')['composition'] == first['composition']
    ranges.write_text(edited := ranges.read_text() + '# mine\n')
    assert 'ranges.rrng.bak1' in run(*first['command'][1:], '--no-figures', '-o', out).stderr
    assert (out / 'ranges.rrng.bak1').read_text() == edited
    assert summary(out)['composition'] == first['composition']
    assert 'holds the results of a run' in run(bare, '-o', out).stderr
    assert not (out / 'peaks.csv').exists()


def test_wrong_elements_are_refused(bare, out):
    assert '"Qq" is not the symbol' in refusal(bare, '--elements', 'Al,Qq', *FLAGS, '-o', out)
    assert 'not both' in refusal(bare, 'a.rrng', '--elements', 'Al', status=2)
    assert not out.exists()
