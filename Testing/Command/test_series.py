"""Many specimens in one run, and a part of one."""
import numpy as np
import pytest

import specimens
from running import clusters, contents, refusal, run, sheet, summary

FLAGS = '--solute', 'Cu', *specimens.SIZE, '--no-figures'


def test_a_bad_file_does_not_lose_the_others(alloy, tmp_path, out):
    bad = specimens.save(tmp_path / '=bad<b>.pos')
    bad.write_bytes(bad.read_bytes()[:-5])
    same_name = specimens.save(tmp_path / 'alloy.pos', specimens.ions(precipitates=False))
    done = run('--series', alloy, bad, same_name, *FLAGS[:-1], '-o', out, status=1)
    head, *rows = sheet(out / 'series.csv')
    first, second, third = (dict(zip(head, row)) for row in rows)
    assert (first['clusters'], second['clusters'], third['clusters']) == ('3', '', '0')
    assert bad.name in second['error'] and bad.name in done.stderr
    assert not any(cell.startswith('=') for row in rows for cell in row)
    page, = out.glob('*.html')
    assert 'bad<b>' not in page.read_text() and 'bad&lt;b&gt;' in page.read_text()

    run(alloy, *FLAGS, '-o', tmp_path / 'alone')
    assert contents(out / 'alloy')['clusters.csv'] == contents(tmp_path / 'alone')['clusters.csv']
    assert len(list(out.glob('*/summary.json'))) == 2


def test_a_crop_equals_a_file_of_those_ions(alloy, tmp_path, out):
    rows = specimens.read_pos(alloy)
    part = specimens.save(tmp_path / 'part.pos', rows[(rows[:, 2] <= 1) & (abs(rows[:, 0]) <= 5.5)])
    run(part, *FLAGS, '-o', tmp_path / 'part')
    run(alloy, *FLAGS, '--crop', 'z=:1,x=-5.5:5.5', '-o', out)
    assert len(clusters(out)) == 2
    assert contents(out)['clusters.csv'] == contents(tmp_path / 'part')['clusters.csv']
    assert any('z=:1' in word for word in summary(out)['command'])


def test_the_overview_names_what_is_clustered_together(tmp_path, out):
    rows = specimens.ions()
    random = np.random.default_rng(1).random(len(rows))
    rows[(rows[:, 3] == specimens.CU) & (random < 0.5), 3] = 58
    rows[(rows[:, 3] == specimens.AL) & (random < 0.03), 3] = 24
    data = specimens.save(tmp_path / 'a.pos', rows, specimens.ranges().replace('Number=2\nR', 'R')
                          + 'Range3=57.5 58.5 Ni:1\nRange4=23.5 24.5 Mg:1\n')
    hints = [line for line in run(data).stdout.splitlines() if 'beside itself' in line]
    assert sorted((hint[:2], hint.rpartition('together with ')[2]) for hint in hints) == [
        ('Cu', 'Ni'), ('Ni', 'Cu')]
    run(data, '--solute', 'Cu,Ni', '--no-figures', '-o', out)
    assert summary(out)['parameters']['solutes'] == ['Cu', 'Ni']


def test_the_tips_of_a_state_are_pooled(alloy, tmp_path, out):
    rows = specimens.ions()
    specimens.save(tmp_path / 'part.pos', rows[rows[:, 2] < 1])
    specimens.save(tmp_path / 'none.pos', specimens.ions(precipitates=False))
    (states := tmp_path / 'study.csv').write_text(
        f'Ageing\n\nState;File;Time (h)\n<b>aged;{alloy};2,5\n<b>aged;part.pos;2,5\n'
        'quenched;none.pos;0\n', encoding='utf-16')
    run('--states', states, *FLAGS[:-1], '-o', out)
    (head, *tips), (names, *pooled) = sheet(out / 'series.csv'), sheet(out / 'pooled.csv')
    quenched, aged = (dict(zip(names, row)) for row in pooled)
    assert (aged['state'], aged['state_number'], aged['tips']) == ('<b>aged', '2.5', '2')
    assert (quenched['fitted_volume_fraction'], quenched['mean_fitted_radius_nm']) == ('0', '')
    for name in ('mean_fitted_radius_nm', 'Cu_at_pct'):
        values, errors = (np.array([float(tip[head.index(name + end)]) for tip in tips[:2]])
                          for end in ('', '_error'))
        assert [float(aged[name]), float(aged[f'{name}_error'])] == pytest.approx(
            [values.mean(), max(values.std(ddof=1) / np.sqrt(2), np.hypot(*errors) / 2)])
    assert (out / 'pooled.png').exists() and '<b>aged' not in (out / 'series.html').read_text()


@pytest.mark.parametrize('text, cause', [
    ('a.pos,x,1', 'no line is a heading'), ('file,state,t\na.pos,x,1 h', 'line 2: '),
    ('file,state,t\na.pos,x,1\nb.pos,x,2', 'line 3: the state'), ('file,state,t\n', 'no tip'),
    ('file;state;t\na.pos;x;1,000', 'thousands'),
    ('file,state,t\na.pos,x,1,5', 'line 2: it needs')])
def test_a_wrong_file_of_states_is_refused(tmp_path, out, text, cause):
    (tmp_path / 's.csv').write_text(text)
    assert cause in refusal('--states', tmp_path / 's.csv', *FLAGS, '-o', out)
    assert not out.exists()


def test_chosen_solutes_are_named_in_the_command(alloy, tmp_path, out):
    done = run(alloy, '--solute', 'auto', *FLAGS[2:], '-o', out)
    record = summary(out)
    assert 'Solutes chosen from the data: Cu' in done.stdout and 'auto' not in record['command']
    assert 'solutes' in record['chosen_from_data']
    run(*record['command'][1:], '--no-figures', '-o', tmp_path / 'again')
    for name in ('clusters.csv', 'populations.csv'):
        assert contents(out)[name] == contents(tmp_path / 'again')[name]
