"""Finds the packages in build/dist, and runs programs as if there were no checkout."""
import os
import subprocess
import zipfile
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = SOURCE / 'build'
SAMPLE = SOURCE / 'Data' / 'sample.pos'
PYTHON = '/usr/bin/python3'
PIP_INSTALL = '-m', 'pip', 'install', '--no-index', '--no-deps', '--no-cache-dir'
TABLES = 'clusters.csv', 'features.csv', 'populations.csv', 'rejected.csv'
MANYLINUX = 'manylinux_2_28_x86_64'


def run(*words, cwd='/', status=0, **variables):
    inherited = {name: value for name, value in os.environ.items()
                 if name not in ('PYTHONPATH', 'PV_PLUGIN_PATH', 'DISPLAY')}
    done = subprocess.run(list(map(str, words)), cwd=cwd, stdin=subprocess.DEVNULL,
                          env={**inherited, **{name: str(v) for name, v in variables.items()}},
                          capture_output=True, encoding='utf-8', errors='replace')
    if done.returncode != status:
        pytest.fail(f'{words} gave {done.returncode}:\n{done.stdout[-6000:]}{done.stderr[-6000:]}',
                    pytrace=False)
    return done


def package(pattern):
    found = list((BUILD / 'dist').glob(pattern))
    if not found and 'manylinux' in pattern:
        environment('manylinux')
    assert len(found) == 1, f'{pattern} matches {found}'
    return found[0]


def environment(name):
    done = subprocess.run([SOURCE / 'Packaging' / 'environment.sh', name], stdout=subprocess.PIPE,
                          text=True)
    if done.returncode == 3:
        pytest.skip(f'the environment {name} needs micromamba')
    done.check_returncode()
    return Path(done.stdout.strip())


def virtual(folder, python=PYTHON):
    """A Python that sees the modules of the given one, and installs into the folder."""
    run(python, '-m', 'venv', '--system-site-packages', '--without-pip', folder)
    return folder / 'bin' / 'python'


def tables(folder):
    return {name: (folder / name).read_text(encoding='utf-8') for name in TABLES}


def main_job(command, folder, *flags, data=SAMPLE, **variables):
    run(*command, data, '--solute', 'Cu', *flags, '-o', folder / 'out', cwd=folder, **variables)
    if '--no-figures' not in flags:
        assert (folder / 'out' / 'report.html').stat().st_size > 100000
    return tables(folder / 'out')


def python_tests(python, folder, *names, **variables):
    """Runs some of the package's own tests on the package that this Python has."""
    run(*python, '-B', '-m', 'pytest', '-q', '-p', 'no:cacheprovider',
        *(SOURCE / 'Testing' / 'Python' / f'test_{name}.py' for name in names), cwd=folder,
        PYTHONPATH=SOURCE / 'Testing' / 'Plugin', **variables)


def unpacked(pattern, folder):
    zipfile.ZipFile(package(pattern)).extractall(folder)
    return folder / 'APTCluster'


def labels_by(python, folder, data=SAMPLE, *more, **variables):
    return run(*python, '-B', Path(__file__).with_name('use_zip.py'), folder, data, *more,
               **variables).stdout.strip()
