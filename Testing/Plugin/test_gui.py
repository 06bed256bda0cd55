"""The real GUI, state files and traces."""
import shlex
import socket

import numpy as np
import pytest
from paraview import simple

import gui
from helpers import alloy, points, run_program, summary, under_mpi

REPORT = f'{gui.PROPERTIES}/Report/Report'


@pytest.fixture
def five_actions(tmp_path):
    """Open, Apply, APT Clusterer, tick Cu, Apply; and what the panel must then say."""
    path = tmp_path / 'alloy.pos'
    simple.SaveData(str(path), proxy=alloy(26))
    found = simple.APTClusterer(Input=simple.APTReader(FileName=str(path)), Solutes=['Cu'])
    assert summary(found)['clusters'] > 5
    return (gui.open_file(path) + gui.apply() + gui.choose('APTClusterer') + gui.tick(1)
            + gui.apply(),
            found.Report)


def play(tmp_path, events, *options):
    script = gui.write_script(tmp_path / 'script.xml', events)
    return run_program(['paraview', '--dr', *options, script, '--exit'], display=True)


def test_five_actions_give_the_clusters(tmp_path, five_actions):
    events, report = five_actions
    process = play(tmp_path, events + [
        gui.check(REPORT, 'plainText', report),
        gui.check(f'{gui.PROPERTIES}/DistanceCutoff', 'visible', 'false'),
        gui.check(f'{gui.PROPERTIES}/CoordinationCutoff', 'visible', 'true')])
    assert process.returncode == 0, process.stdout
    assert play(tmp_path, events + [gui.check(REPORT, 'plainText', 'other')]).returncode != 0


def test_the_same_on_a_parallel_server(tmp_path, five_actions):
    events, report = five_actions
    with socket.create_server(('127.0.0.1', 0)) as probe:
        port = probe.getsockname()[1]
    script = gui.write_script(tmp_path / 'script.xml',
                              events + [gui.check(REPORT, 'plainText', report)])
    server = shlex.join(under_mpi(['pvserver', '--hostname=127.0.0.1', f'--server-port={port}'], 3))
    client = shlex.join(['paraview', '--dr', f'--url=cs://127.0.0.1:{port}', script, '--exit'])
    log = shlex.quote(str(tmp_path / 'server.log'))
    process = run_program(['sh', '-c', f"""timeout 200 {server} >{log} 2>&1 &
        until grep -qs Accepting {log}; do kill -0 $! || exit 1; sleep 0.2; done
        {client} || {{ kill $!; exit 1; }}; wait"""], display=True)
    assert process.returncode == 0, process.stdout
    assert 'Client connected' in (tmp_path / 'server.log').read_text()


def test_a_state_file_gives_the_same_result(tmp_path):
    found = simple.APTClusterer(Input=alloy(24, strain=0.2, Seed=9), Solutes=['cu'], Order=5,
                                Method='DBSCAN', DistanceCutoff=0.6)
    expected = points(found)['ClusterId']
    assert expected.any()
    simple.SaveState(str(tmp_path / 'state.pvsm'))
    for source in (found, found.Input, found.Input.Input):
        simple.Delete(source)
    simple.LoadState(str(tmp_path / 'state.pvsm'))
    loaded, = [s for s in simple.GetSources().values() if s.GetXMLName() == 'APTClusterer']
    assert np.array_equal(points(loaded)['ClusterId'], expected)


def test_a_trace_of_the_five_actions_gives_the_same_result(tmp_path, five_actions):
    events, report = five_actions
    trace = tmp_path / 'trace.py'
    # The trace is written out whenever it grows, as nothing runs after the last action.
    (tmp_path / 'start.py').write_text(
        'from paraview import smtrace\n'
        'tracer = smtrace.start_trace()\n'
        'def save(*_):\n'
        f'    with open({str(trace)!r}, "w") as file:\n'
        '        file.write(smtrace.get_current_trace_output())\n'
        'tracer.AddObserver("UpdateEvent", save)\n')
    assert play(tmp_path, events, f'--script={tmp_path / "start.py"}').returncode == 0
    trace.write_text(trace.read_text() + '\nprint(aPTClusterer1.Report)\n')
    process = run_program(['pvpython', trace], display=True)
    assert report in process.stdout and 'ERR' not in process.stdout


def test_the_abort_button_stops_a_long_run(tmp_path):
    # Clicks wait until the long run has begun, or they could stop the simulator instead.
    begun, start = tmp_path / 'begun', tmp_path / 'start.py'
    start.write_text(
        'from paraview import servermanager, simple\n'
        'def watch(*_):\n'
        '    for source in simple.GetSources().values():\n'
        '        if source.GetXMLName() == "APTPercolation":\n'
        '            source.GetClientSideObject().AddObserver(\n'
        f'                "StartEvent", lambda *_: open({str(begun)!r}, "w").close())\n'
        'servermanager.ProxyManager().SMProxyManager.AddObserver("RegisterEvent", watch)\n')
    events = (gui.choose('APTAlloySimulator', 'menuSources') + gui.apply()
              + gui.choose('APTPercolation')
              + [gui.event(f'{gui.PROPERTIES}/Repeats/LineEdit0', 'set_string', '1000000')]
              + gui.apply() + [gui.check(REPORT, 'plainText', 'The work was cancelled.')])
    script = gui.write_script(tmp_path / 'script.xml', events)
    client = shlex.join(['paraview', '--dr', f'--script={start}', script, '--exit'])
    # The window is at the top left; its abort button is clicked over and over.
    click = 'xdotool mousemove 381 747 mousedown 1 sleep 0.3 mouseup 1'
    process = run_program(['sh', '-c', f"""timeout 120 {client} &
        while kill -0 $! 2>/dev/null; do
            sleep 0.5; [ ! -e {shlex.quote(str(begun))} ] || {click}
        done"""], display=True)
    assert 'Success =  true' in process.stdout, process.stdout


def test_after_an_abort_only_apply_repeats_the_run(tmp_path):
    runs, start = tmp_path / 'runs', tmp_path / 'start.py'
    start.write_text(f'''from paraview import servermanager, simple
runs, watched = [], []
def begin(*_):
    runs.append('run')
    open({str(runs)!r}, 'w').write(str(len(runs)))
def watch(*_):
    for source in simple.GetSources().values():
        if source.GetXMLName() == 'APTClusterer' and not watched:
            watched.append(source.GetClientSideObject())
            watched[0].AddObserver('StartEvent', begin)
            watched[0].AddObserver('ProgressEvent',
                                   lambda own, _: own.SetAbortExecute(len(runs) == 1))
servermanager.ProxyManager().SMProxyManager.AddObserver('RegisterEvent', watch)
''')
    expected = simple.APTClusterer(Input=simple.APTAlloySimulator(), Solutes=['Cu'])
    expected.UpdatePipeline()
    events = (gui.choose('APTAlloySimulator', 'menuSources') + gui.apply()
              + gui.choose('APTClusterer') + gui.tick(1) + gui.apply()
              + [gui.check(REPORT, 'plainText', 'The work was cancelled.'),
                 gui.check(f'{gui.PANEL}/Accept', 'enabled', 'true')]
              + gui.apply() + [gui.check(REPORT, 'plainText', expected.Report)])
    process = play(tmp_path, events, f'--script={start}')
    assert 'Success =  true' in process.stdout and runs.read_text() == '2', process.stdout
