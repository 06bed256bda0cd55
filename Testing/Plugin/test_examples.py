"""The manual's scripts."""
import csv

import pytest

from helpers import SOURCE, run_program

EXAMPLES = SOURCE / 'docs' / 'examples'


@pytest.mark.parametrize('program', ['pvpython', 'pvbatch'])
def test_the_examples_run(tmp_path, program):
    tour = run_program([program, EXAMPLES / 'tour.py', tmp_path])
    assert tour.returncode == 0 and 'ERR' not in tour.stdout, tour.stdout
    assert 'Threshold p_c: 0.1' in tour.stdout and 'Atoms in shell 2' in tour.stdout

    script = [program, EXAMPLES / 'cluster_a_file.py', tmp_path / 'alloy.pos']
    found = run_program(script + ['Cu', tmp_path / 'clusters.csv'])
    with open(tmp_path / 'clusters.csv') as file:
        rows = list(csv.DictReader(file))
    assert f'Clusters: {len(rows)}\n' in found.stdout and int(rows[0]['solutes']) > 80
    assert run_program(script + ['Zn', tmp_path / 'none.csv']).returncode == 1
