"""Runs the command, and reads what it leaves."""
import csv
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

BUILD = Path(os.environ['APTC_BUILD'])
COMMAND = BUILD / 'bin' / 'aptcluster'
PLUGIN = BUILD / os.environ['APTC_PLUGIN_FOLDER']
TABLES = {'clusters.csv', 'features.csv', 'populations.csv', 'rejected.csv', 'summary.json'}
PICTURES = {f'{name}.png' for name in ('specimen', 'sizes', 'mass-spectrum', 'composition-spectrum',
                                       'neighbours', 'sweep', 'radii', 'radial-profile',
                                       'completeness', 'frequencies', 'nearest', 'spacing',
                                       'depth')}
LOOPBACK_MPI = {'OMPI_MCA_pml': 'ob1', 'OMPI_MCA_btl': 'self,vader',
                'OMPI_MCA_oob_tcp_if_include': 'lo', 'OMPI_MCA_mpi_yield_when_idle': '1'}
ROOT_MPI = {'OMPI_ALLOW_RUN_AS_ROOT': '1', 'OMPI_ALLOW_RUN_AS_ROOT_CONFIRM': '1'}


def environment(**variables):
    inherited = {name: value for name, value in os.environ.items()
                 if name not in ('DISPLAY', 'PV_PLUGIN_PATH', 'APTCLUSTER_VERBOSE')}
    return {**inherited, **LOOPBACK_MPI, **{name: str(value) for name, value in variables.items()}}


def run(*arguments, status=0, command=(COMMAND,), cwd=None, **variables):
    # SIGTERM ends a hang, since mpiexec would leave its ranks behind after SIGKILL.
    done = subprocess.run([shutil.which('timeout'), '90', *map(str, [*command, *arguments])],
                          env=environment(**variables), cwd=cwd, stdin=subprocess.DEVNULL,
                          capture_output=True, encoding='utf-8', errors='replace')
    assert done.returncode == status, done.stderr
    return done


def refusal(*arguments, status=1, **settings):
    """The one line that a failed run prints."""
    done = run(*arguments, status=status, **settings)
    assert done.stdout == ''
    assert done.stderr.startswith('aptcluster: ') and done.stderr.endswith('.\n')
    assert done.stderr.count('\n') == 1 and 'vtk' not in done.stderr and '\x1b' not in done.stderr
    return done.stderr


def pvbatch(*arguments, **settings):
    return run(*arguments, command=['pvbatch', '--no-mpi', '--disable-registry'],
               PV_PLUGIN_PATH=PLUGIN, **settings)


def open_state(folder):
    done = pvbatch(Path(__file__).with_name('open_state.py'), folder / 'state.pvsm')
    assert done.stderr == ''
    return json.loads(done.stdout)


def shared(name):
    path = Path(os.environ.get('APTC_SHARED_DATA', 'absent')) / name
    if not path.exists():
        pytest.skip(f'the sample file {name} is absent')
    return path


def summary(folder):
    return json.loads((folder / 'summary.json').read_bytes(),
                      parse_constant=lambda word: pytest.fail(f'{word} is not JSON'))


def sheet(path):
    with open(path, encoding='utf-8', newline='') as file:
        return list(csv.reader(file))


def clusters(folder):
    head, *rows = sheet(folder / 'clusters.csv')
    assert all(len(row) == len(head) for row in rows)
    return [{name: float(cell or 'nan') for name, cell in zip(head, row)} for row in rows]


def contents(folder):
    """Everything in a folder, hidden or not."""
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def mock(folder, name, script):
    """A PATH on which a shell script stands in for a program."""
    folder.mkdir(exist_ok=True)
    (folder / name).write_text(f'#!/bin/sh\n{script}\n')
    (folder / name).chmod(0o755)
    return f'{folder}:{os.environ["PATH"]}'
