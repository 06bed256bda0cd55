"""The filters among ParaView's own: joined, grouped and moved input, aborts, time and states."""
import pickle
import sys

import numpy as np
import pytest
from paraview import servermanager, simple

import joined_cases
from helpers import RANGES, alloy, messages, points, run_program, said, summary, write_pos

SWAPPED = '[Ranges]\nRange1=62.5 63.5 Cu:1\nRange2=26.5 27.5 Al:1\n'
WATCHED = []  # Python's collector would take the observers along with an algorithm's wrapper


@pytest.fixture
def halves(tmp_path):
    """A specimen, and its halves with the same ranges in another order."""
    found = points(alloy(22))
    middle = len(found['Ion']) // 2
    for name, part, ranges in (('whole', slice(2 * middle), RANGES),
                               ('first', slice(middle), RANGES),
                               ('second', slice(middle, 2 * middle), SWAPPED)):
        write_pos(tmp_path / f'{name}.pos', found['xyz'][part], found['MassToCharge'][part])
        (tmp_path / f'{name}.rrng').write_text(ranges)
    return tmp_path, np.sum(found['MassToCharge'][:2 * middle] > 60)


@pytest.mark.parametrize('ranks', [1, 2])
def test_joined_and_grouped_input(halves, ranks):
    folder, copper = halves
    if ranks == 1:
        results = joined_cases.run(folder)
    else:
        process = run_program(['pvbatch', joined_cases.__file__, folder], ranks)
        assert process.returncode == 0, process.stdout
        results = pickle.loads((folder / 'results').read_bytes())
    whole = results.pop('whole')
    assert whole['solutes'] == copper and whole['clusters'] > 2
    assert results.pop('group of one') == whole
    assert 'group of 2 data sets' in results.pop('group of two')['report']
    assert len(results) == 3
    for name, result in results.items():
        if ranks > 1:  # which leaves the atoms no common order
            assert 'save joined data sets as one file' in result['report'], name
            continue
        assert 'different ions' not in result['report'], name
        assert 'ranged again' in result.pop('report'), name
        assert result == {key: whole[key] for key in result} and 'sizes' in result, name


def test_ions_are_kept_where_nothing_contradicts_them(halves):
    folder, copper = halves
    joined = simple.AppendDatasets(Input=joined_cases.read(folder, 'first', 'second'))
    ranged = simple.APTRanging(Input=joined, RangeFile=str(folder / 'second.rrng'))
    found = simple.APTClusterer(Input=ranged, Solutes=['Cu'])
    assert 'ranged again' not in said(found) and summary(found)['solutes'] == copper


@pytest.mark.parametrize('ranges', [RANGES, SWAPPED], ids=['same order', 'other order'])
def test_one_mass_that_is_two_elements_is_reported(halves, ranges):
    folder, _ = halves
    (folder / 'second.rrng').write_text(ranges.replace('Cu', 'Ni'))
    joined = simple.AppendDatasets(Input=joined_cases.read(folder, 'first', 'second'))
    assert 'one mass to different ions' in said(simple.APTMassSpectrum(Input=joined))
    settled = simple.APTRanging(Input=joined, RangeFile=str(folder / 'second.rrng'))
    assert 'different ions' not in said(simple.APTMassSpectrum(Input=settled))


def test_a_spectrum_of_nothing_says_so(halves):
    empty = simple.APTRanging(Input=joined_cases.read(halves[0], 'first')[0])
    assert 'There are no atoms.' in said(simple.APTMassSpectrum(Input=empty))


def test_a_box_that_no_longer_fits_is_reported():
    moved = simple.Transform(Input=alloy(16))
    found = simple.APTClusterer(Input=moved, Solutes=['Cu'])
    assert 'outside' not in said(found)
    moved.Transform.Scale = [2, 2, 2]
    assert 'outside their periodic box' in said(found)


def abort_once(source):
    """Returns a list that grows with each run."""
    runs, algorithm = [], source.GetClientSideObject()
    algorithm.AddObserver('StartEvent', lambda *_: runs.append(1))
    algorithm.AddObserver('ProgressEvent', lambda own, _: own.SetAbortExecute(len(runs) == 1))
    WATCHED.append(algorithm)
    return runs


@pytest.mark.parametrize('upstream', [False, True])
def test_an_aborted_run_is_repeated_by_the_next_update_and_no_sooner(upstream):
    expected = summary(simple.APTClusterer(Input=alloy(22), Solutes=['Cu']))
    found = simple.APTClusterer(Input=alloy(22), Solutes=['Cu'])
    if upstream:
        found.Input.Seed = 2
        found.Input.UpdatePipeline()
        found.Input.Seed = 1
    runs = abort_once(found.Input if upstream else found)
    assert 'cancelled' in said(found) and len(runs) == 1
    np.testing.assert_equal(summary(found), expected)
    found.UpdatePipeline(0)
    assert len(runs) == 2


def test_so_it_is_without_paraviews_proxies():
    found = simple.APTClusterer(Input=alloy(22), Solutes=['Cu'])
    runs, algorithm = abort_once(found), found.GetClientSideObject()
    with messages():
        algorithm.Update()
    assert algorithm.GetOutputDataObject(1).GetNumberOfPoints() == 0
    algorithm.Update()
    assert algorithm.GetOutputDataObject(1).GetNumberOfPoints() > 2 and len(runs) == 2


def test_two_ports_at_two_times_both_arrive(halves):
    series = simple.APTReader(FileName=[str(halves[0] / 'whole.pos')] * 2)
    found = simple.APTClusterer(Input=series, Solutes=['Cu'])
    both = simple.AppendDatasets(Input=[simple.OutputPort(found, 4),
                                        simple.ForceTime(Input=found, ForcedTime=1)])
    both.UpdatePipeline(0)
    count, labels = both.GetDataInformation().GetNumberOfPoints(), points(found)['ClusterId']
    assert labels.any() and count == len(labels) + np.count_nonzero(labels)


@pytest.mark.parametrize('cells', [20, 40])
def test_a_state_keeps_the_users_colour_map(tmp_path, cells):
    for earlier in servermanager.ProxyManager().GetProxiesInGroup('lookup_tables').values():
        simple.Delete(earlier)
    found = simple.APTClusterer(Input=alloy(cells), Solutes=['Cu'])
    assert (summary(found)['clusters'] > 25) == (cells == 40)
    own = [0, 0, 0, 0, 50, 1, 0.5, 0]
    colours = simple.GetColorTransferFunction('ClusterId')
    colours.RGBPoints, colours.ColorSpace = own, 'RGB'
    colours.InterpretValuesAsCategories, colours.Annotations = 0, []
    simple.SaveState(str(tmp_path / 'state.pvsm'))
    for proxy in (found, found.Input, colours):
        simple.Delete(proxy)
    simple.LoadState(str(tmp_path / 'state.pvsm'))
    loaded, = [s for s in simple.GetSources().values() if s.GetXMLName() == 'APTClusterer']
    assert summary(loaded)['clusters']
    colours = simple.GetColorTransferFunction('ClusterId')
    assert list(colours.RGBPoints) == own and colours.ColorSpace == 'RGB'
    assert not colours.InterpretValuesAsCategories


def test_a_forked_child_and_a_limit_on_memory(tmp_path):
    with open(tmp_path / 'huge.pos', 'wb') as file:
        file.truncate(16 * 10**8)
    script = tmp_path / 'script.py'
    script.write_text(f'''import os, resource, signal
from paraview import simple
from helpers import alloy, summary
def clusters():
    return summary(simple.APTClusterer(Input=alloy(50), Solutes=['Cu']))['clusters']
first = clusters()
if not os.fork():
    signal.alarm(60)
    os._exit(int(clusters() != first))
print('child', os.wait()[1], first > 10)
used = int(open('/proc/self/statm').read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 10**9, -1))
simple.APTReader(FileName={str(tmp_path / 'huge.pos')!r}).UpdatePipeline()
''')
    text = run_program([sys.executable, script], OMP_NUM_THREADS='2').stdout
    assert 'child 0 True' in text and 'would need 2.2 GB of memory' in text, text
