"""The manual's scripts."""
import csv

import numpy as np
import pytest
from PIL import Image

from helpers import SOURCE, run_program

EXAMPLES = SOURCE / 'docs' / 'examples'


@pytest.mark.parametrize('program', ['pvpython', 'pvbatch'])
def test_the_examples_run(tmp_path, program):
    tour = run_program([program, EXAMPLES / 'tour.py', tmp_path])
    assert tour.returncode == 0 and 'ERR' not in tour.stdout, tour.stdout
    assert 'Threshold p_c: 0.1' in tour.stdout and 'Atoms in shell 2' in tour.stdout

    script = [program, EXAMPLES / 'cluster_a_file.py', SOURCE / 'Data' / 'sample.pos']
    found = run_program(script + ['Cu', tmp_path / 'clusters.csv'])
    with open(tmp_path / 'clusters.csv') as file:
        rows = list(csv.DictReader(file))
    assert f'Clusters: {len(rows)}\n' in found.stdout
    assert int(rows[0]['solutes']) > 60  # the precipitates' mean size
    assert run_program(script + ['Zn', tmp_path / 'none.csv']).returncode == 1


def test_the_sample_is_made_again_byte_for_byte(tmp_path):
    assert run_program(['pvbatch', SOURCE / 'Data' / 'make_sample.py', tmp_path]).returncode == 0
    for name in ('sample.pos', 'sample.rrng', 'sample-truth.csv'):
        assert (tmp_path / name).read_bytes() == (SOURCE / 'Data' / name).read_bytes(), name


def test_pvbatch_renders_clusters_in_their_colours(tmp_path):
    done = run_program(['pvbatch', EXAMPLES / 'picture.py', tmp_path / 'a.png'], display=True)
    assert done.returncode == 0 and 'ERR' not in done.stdout, done.stdout
    hue, saturation, _ = np.asarray(Image.open(tmp_path / 'a.png').convert('HSV')).reshape(-1, 3).T
    assert np.count_nonzero(np.bincount(hue[saturation > 130] // 16) > 100) >= 4
