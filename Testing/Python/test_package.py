"""What a notebook relies on. The results are tested through the plugins, which share them."""
import _thread
import gc
import os
import re
import subprocess
import sys
import threading
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from sklearn.cluster import DBSCAN

import aptcluster

SOURCE = Path(__file__).parents[2]
SAMPLE = SOURCE / 'Data' / 'sample.pos'


@pytest.fixture(scope='module')
def tip():
    return aptcluster.simulate_tip('Cu in Fe', radius=12, length=30, seed=5)


def test_dbscan_has_the_core_atoms_of_scikit_learn(tip):
    solute = tip.ion == tip.ion_names.index('Cu')
    found = aptcluster.find_clusters(tip.positions, solute, method='dbscan', dc=0.5, k=5,
                                     min_size=1)
    peer = DBSCAN(eps=0.5, min_samples=5).fit(tip.positions[solute].astype(float))
    core = peer.core_sample_indices_
    assert list(np.flatnonzero(found.role[solute] == 1)) == list(core)
    pairs = set(zip(found.cluster_id[solute][core], peer.labels_[core]))
    assert len(pairs) == peer.labels_.max() + 1 == found.cluster_id.max() > 5


def test_any_layout_of_the_positions_gives_the_same_labels(tip):
    solute = tip.ion == tip.ion_names.index('Cu')
    labels = aptcluster.find_clusters(tip, 'Cu').cluster_id
    gc.collect()
    for positions in (tip.positions.astype('>f4'), np.asfortranarray(tip.positions),
                      np.column_stack([tip.positions, tip.ion])[:, :3]):
        assert np.array_equal(aptcluster.find_clusters(positions, solute).cluster_id, labels)
    assert labels.max() > 5


@pytest.mark.parametrize('given', [
    {}, {'adaptive': 'on'}, {'adaptive': 'off'}, {'z0': 30}, {'z0': 30, 'min_size': 8},
    {'z0': 30, 'min_size': 8, 'envelope': False}, {'method': 'dbscan', 'dc': 0.5, 'min_size': 8}])
@pytest.mark.parametrize('boundary', [0, 8])
@pytest.mark.filterwarnings('ignore::aptcluster.DataWarning')
def test_labels_only_gives_the_same_labels_and_counts(given, boundary):
    tip = aptcluster.simulate_tip('Cu in Fe', radius=11, length=30, boundary_excess=boundary)
    whole = aptcluster.find_clusters(tip, 'Cu', **given)
    quick = aptcluster.find_clusters(tip, 'Cu', labels_only=True, **given)
    assert whole.cluster_id.max() > 3 and set(quick.tables) == {'summary', 'clusters'}
    np.testing.assert_equal(quick.arrays, whole.arrays)
    if given and not quick.summary['pattern']:  # nothing is mapped
        del quick.tables['summary']['pattern'], quick.tables['summary']['correlated_share']
    for name, table in quick.tables.items():
        np.testing.assert_equal(dict(table), {each: whole.tables[name][each] for each in table})
    assert 'fitted_concentration' not in quick.summary


def test_progress_names_its_stage():
    tip, stages = aptcluster.simulate_tip('Cu in Fe'), set()
    with aptcluster.running(progress=lambda done: stages.add(done.stage)):
        aptcluster.find_clusters(tip, 'Cu', method='kvcn', z0=30, envelope=False)
    assert 'Links' in stages


def test_the_arrays_are_not_copied(tip):
    tracemalloc.start()
    aptcluster.sweep(tip, 'Cu')
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < tip.ion.nbytes


def test_other_threads_run_and_ctrl_c_ends_the_work(tip):
    reached, working = [], threading.Event()
    threading.Thread(target=lambda: working.wait() and _thread.interrupt_main(),
                     daemon=True).start()
    with pytest.raises(KeyboardInterrupt), \
            aptcluster.running(progress=lambda part: (reached.append(part), working.set())):
        aptcluster.find_clusters(tip, 'Cu', method='kvcn')
    assert max(reached) < 0.9
    assert aptcluster.find_clusters(tip, 'Cu').cluster_id.any()


@pytest.mark.parametrize('call, kind, words', [
    (lambda tip: aptcluster.read('absent.pos'), FileNotFoundError, 'absent.pos'),
    (lambda tip: aptcluster.read(SOURCE / 'README.md'), ValueError, 'README.md'),
    (lambda tip: aptcluster.find_clusters(tip, 'Zr'), ValueError, 'Zr'),
    (lambda tip: aptcluster.find_clusters(tip, 'Cu', method='optics'), ValueError, 'kmcn'),
    (lambda tip: aptcluster.find_clusters(tip, 'Cu', k=2**32 + 5), ValueError, '4294967301'),
    (lambda tip: aptcluster.find_clusters(tip.positions, [True] * 3), ValueError, 'each'),
    (lambda tip: aptcluster.find_clusters(tip.positions[:, :2], tip.ion > 1), ValueError, '3')])
def test_mistakes_raise_ordinary_exceptions(tip, call, kind, words):
    with pytest.raises(kind, match=words):
        call(tip)


def test_atoms_in_a_plane_are_clustered_as_scikit_learn_does():
    random = np.random.default_rng(2)
    xyz, solute = random.uniform(0, [40, 40, 0], (30000, 3)), random.random(30000) < 0.1
    with pytest.warns(aptcluster.DataWarning, match='one plane'):
        found = aptcluster.find_clusters(xyz, solute, method='dbscan', dc=0.5, k=5, min_size=1)
    peer = DBSCAN(eps=0.5, min_samples=5).fit(xyz[solute])
    assert list(np.flatnonzero(found.role[solute] == 1)) == list(peer.core_sample_indices_)
    assert found.cluster_id.max() == peer.labels_.max() + 1 > 20
    assert np.isnan(found.summary['fitted_concentration'])


@pytest.mark.filterwarnings('ignore::aptcluster.DataWarning')
def test_a_phase_that_explains_no_solute_is_not_given():
    random = np.random.default_rng(3)
    xyz = random.uniform(0, [25, 25, 40], (700000, 3))
    solute = random.random(len(xyz)) < np.where(xyz[:, 2] < 3, 0.006, 0.001)
    phases = aptcluster.composition_spectrum(xyz, solute).phases
    assert phases['Share'].sum() == pytest.approx(1) and phases['Concentration'].max() < 0.02
    found = aptcluster.find_clusters(xyz, solute, adaptive='off').summary
    assert found['precipitate_concentration'] == pytest.approx(0.006, rel=0.4)


def test_a_boundarys_profile_leaves_the_clusters_on_it_out():
    tip = aptcluster.simulate_tip('Cu in Fe', radius=12, length=30, boundary_excess=8,
                                  precipitates=[(5, 1.4, 0, 1, 0.8, 1)])
    found = aptcluster.find_clusters(tip, 'Cu')
    across = aptcluster.profile(tip, feature=1, clusters=found)
    ends = dict(across.cylinder, radius=across.summary['radius_nm'])
    free = found.cluster_id == 0
    rest = aptcluster.Atoms(tip.positions[free], ion=tip.ion[free], ion_names=tip.ion_names)
    np.testing.assert_equal(across.profile, aptcluster.profile(rest, **ends).profile)
    assert across.summary['atoms'] < aptcluster.profile(tip, **ends).summary['atoms'] - 500


def test_reranking_a_whole_tip_is_refused(tip):
    with pytest.raises(ValueError, match='Crop the specimen'):
        aptcluster.find_clusters(tip, 'Cu', iterations=1)


@pytest.mark.parametrize('stack', ['8M', '300M'])
def test_more_threads_than_fit_do_not_end_the_interpreter(stack):
    code = f"""
import resource, numpy, aptcluster
aptcluster.find_clusters
used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (400 << 20),) * 2)
with aptcluster.running(threads=200):
    print(aptcluster.find_clusters(aptcluster.read({str(SAMPLE)!r}), 'Cu').cluster_id.max())"""
    done = subprocess.run([sys.executable, '-c', code], capture_output=True, text=True,
                          env={**os.environ, 'OMP_NUM_THREADS': '200', 'OMP_STACKSIZE': stack})
    expected = aptcluster.find_clusters(aptcluster.read(SAMPLE), 'Cu').cluster_id.max()
    assert (done.stdout, done.stderr) == (f'{expected}\n', '')


def test_a_doubt_is_a_warning():
    with pytest.warns(aptcluster.DataWarning, match='nm'):
        aptcluster.find_clusters(aptcluster.read(SAMPLE, scale=10), 'Cu')


def test_the_examples_of_the_manual_run_without_paraview():
    code = re.findall(r'```python\n(.*?)```', (SOURCE / 'docs' / 'python.md').read_text(), re.S)
    assert code
    subprocess.run([sys.executable, '-B', '-c', '\n'.join(
        [*code, 'import sys', 'assert not {"paraview", "vtkmodules"} & set(sys.modules)'])],
        cwd=SOURCE, check=True)


def test_pillow_reads_the_commands_png(tmp_path):
    from PIL import Image
    from aptcluster._reporting.outputs import png
    pixels = np.random.default_rng(3).integers(0, 256, (5, 7, 4), np.uint8)
    png.write(tmp_path / 'noise.png', pixels, 200)
    Image.open(tmp_path / 'noise.png').verify()
    read = Image.open(tmp_path / 'noise.png')
    assert np.array_equal(np.asarray(read), pixels[:, :, :3])
    assert np.allclose(read.info['dpi'], 200, atol=0.02)
