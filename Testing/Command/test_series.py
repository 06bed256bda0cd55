"""Many specimens in one run, and a part of one."""
import numpy as np

import specimens
from running import clusters, contents, run, sheet, summary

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
