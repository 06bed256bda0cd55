"""An installed tree works after it has been moved, and through a symbolic link."""
import os

import specimens
from running import BUILD, contents, refusal, run, summary


def test_moved_installation(alloy, tmp_path, out):
    run('--install', BUILD, '--prefix', tmp_path / 'first', command=[os.environ['APTC_CMAKE']])
    prefix = (tmp_path / 'first').rename(tmp_path / 'moved é')
    scripts = [prefix / 'bin' / 'aptcluster', *prefix.rglob('*.py')]
    assert len(scripts) > 1
    assert not any(str(BUILD) in path.read_text(encoding='utf-8') for path in scripts)
    link = tmp_path / 'link'
    link.symlink_to(scripts[0])
    installed = set(prefix.rglob('*'))
    run(alloy, '--solute', 'Cu', *specimens.SIZE, '-o', out, command=[link], cwd='/')
    assert summary(out)['clusters'] == 3 and 'report.html' in contents(out)
    assert set(prefix.rglob('*')) == installed

    (prefix / os.environ['APTC_PLUGIN_FOLDER'] / 'APTCluster.so').unlink()
    assert str(prefix) in refusal(alloy, '--solute', 'Cu', '--state', '-o', out, command=[link])
