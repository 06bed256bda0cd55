"""Names stay text wherever they go, and the locale changes nothing."""
import os
import subprocess
import sys

import pages
import specimens
from running import BUILD, PICTURES, contents, open_state, refusal, run, sheet, summary

SOLUTE, SOLVENT = '=1+2,"x"y', '<script>$\\x$|é&amp;</script>'


def test_hostile_names(tmp_path):
    data = specimens.save(tmp_path / '-<img src=x onerror="a"> $(b) é%s.pos', None,
                          specimens.ranges(f'Name:{SOLVENT}', f'Name:{SOLUTE}'))
    out = tmp_path / 'out <&"> é%d'
    run('--solute', SOLUTE, *specimens.SIZE, '--ivas', '--state', '-o', out, '--', data.name,
        cwd=tmp_path)
    record, page = summary(out), pages.Page(out)
    assert record['clusters'] == 3 and record['warnings'] == []
    assert record['inputs']['data']['path'] == str(data)
    assert set(record['composition']['matrix']) == {SOLUTE, SOLVENT}
    assert all(name in page.text for name in (SOLUTE, SOLVENT, data.name))
    assert 'script' not in page.tags and len(page.pictures()) == len(PICTURES)
    for name, head, title in (('clusters.csv', 0, '_count'), ('ivas.csv', 10, ' Count')):
        rows = sheet(out / name)
        assert f"'{SOLUTE}{title}" in rows[head]
        assert len({len(row) for row in rows[head:]}) == 1
        assert not any(cell.startswith('=') for row in rows for cell in row)
    opened = open_state(out)
    assert len(opened['saved']) == 3 and opened['clustered_again'] == opened['saved']


def test_a_name_that_the_output_cannot_spell(tmp_path, out):
    for name in ('γ′ [1]', 'γ′ [2]'):
        specimens.save(tmp_path / f'{name}.pos')
    done = run('--series', tmp_path / 'γ′ [*.pos', '--solute', 'Cu', '--no-figures', '-o', out,
               command=[sys.executable, '-m', 'aptcluster'], PYTHONIOENCODING='cp1252',
               PYTHONPATH=BUILD / 'share' / 'aptcluster' / 'python')
    assert [line.partition(':')[0] for line in done.stdout.splitlines()[:2]] == [
        r'\u03b3\u2032 [1]', r'\u03b3\u2032 [2]']
    assert 'No file matches' in refusal('--series', tmp_path / '*.epos', '--solute', 'Cu',
                                        '-o', out, status=2)


def test_control_characters_do_not_reach_the_terminal(alloy, tmp_path):
    obstacle = tmp_path / 'a\n\x1b[2J'
    obstacle.touch()
    assert r'a\n\x1b[2J' in refusal(alloy, '--solute', 'Cu', '-o', obstacle)


def test_german_locale_with_latin_1_names(alloy, tmp_path):
    # Latin-1 compiles in a fraction of the time that UTF-8 takes.
    name = 'de_DE.ISO-8859-1'
    subprocess.run(['localedef', '-i', 'de_DE', '-f', 'ISO-8859-1', tmp_path / name], check=True)
    german = {'LOCPATH': tmp_path, 'LC_ALL': name}
    assert run('decimal_point', command=['locale'], **german).stdout == ',\n'
    data = specimens.save(tmp_path / os.fsdecode(b'Pr\xfcfling.pos'))
    plain, local = tmp_path / 'plain', tmp_path / os.fsdecode(b'gr\xf6\xdfer')
    flags = '--solute', 'Cu', '--method', 'dbscan', '--dc', 0.55, '--ivas'
    run(alloy, *flags, '-o', plain, LC_ALL='C')
    run(data, *flags, '-o', local, **german)
    ours, theirs = contents(plain), contents(local)
    assert {name for name in ours if ours[name] != theirs[name]} == {'summary.json', 'report.html'}
    assert summary(local)['inputs']['data']['path'] == str(data)
    assert summary(local)['statistics'] == summary(plain)['statistics']
    assert 'a distance of 0.55 nm' in pages.Page(local).text
