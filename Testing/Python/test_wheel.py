"""The package as pip installs it, away from the checkout."""
import json
import os
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

SOURCE = Path(__file__).parents[2]


def test_a_git_url_makes_a_wheel_that_does_the_main_job(tmp_path):
    environment = {name: value for name, value in os.environ.items()
                   if name not in ('PYTHONPATH', 'PV_PLUGIN_PATH', 'DISPLAY')}
    # The other tests run the optimised library, and building it is most of this one's time.
    environment['CMAKE_ARGS'] = '-DCMAKE_BUILD_TYPE=None'

    def run(*words, cwd=tmp_path):
        done = subprocess.run(words, cwd=cwd, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    copy = tmp_path / 'source'
    shutil.copytree(SOURCE, copy, ignore=shutil.ignore_patterns('.*', 'build', 'build-*',
                                                                '*.egg-info'))
    for words in (['init'], ['add', '.'],
                  ['-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '-m',
                   'All']):
        run('git', *words, cwd=copy)
    run(sys.executable, '-m', 'venv', '--system-site-packages', '--without-pip', 'venv')
    pip, offline = ['venv/bin/python', '-m', 'pip'], ['--no-index', '--no-deps', '--no-cache-dir']
    run(*pip, 'wheel', *offline, '--no-build-isolation', f'git+{copy.as_uri()}')
    shutil.rmtree(copy)
    wheel, = tmp_path.glob('aptcluster-*-py3-none-*.whl')
    run(*pip, 'install', *offline, wheel)

    library, = tmp_path.glob('venv/lib/*/site-packages/aptcluster/lib/aptbundle.so')
    assert not any(name in run('ldd', library) for name in ('gsl', 'hdf5', 'voro', 'stdc++'))
    environment['PATH'] = ''
    run('venv/bin/aptcluster', SOURCE / 'Data' / 'sample.pos', '--solute', 'Cu', '-o', 'out')
    truth = (SOURCE / 'Data' / 'sample-truth.csv').read_text().splitlines()[1:]
    found = json.loads((tmp_path / 'out' / 'summary.json').read_text())
    sizes = Counter(line.split(',')[1] for line in truth).values()
    assert abs(found['clusters'] - sum(size >= 10 for size in sizes)) <= 2
    assert (tmp_path / 'out' / 'report.html').stat().st_size > 100000
