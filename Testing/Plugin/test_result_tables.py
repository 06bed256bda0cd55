"""The pattern, the rejected candidates and the matrix in ParaView, and the views that they open."""
from xml.etree import ElementTree

import numpy as np
import pytest
from paraview import simple

import gui
from helpers import SOURCE, arrays, output, run_program, said, summary, table, write_pos


def slope():
    return simple.APTTipSimulator(Material='Cu in Fe', MaterialPrecipitates=0, Radius=10, Length=30,
                                  MatrixConcentration=0.04, Gradient=4)


def test_the_report_has_the_pattern_before_its_warning():
    found = simple.APTClusterer(Input=slope(), Solutes=['Cu'])
    assert 'ERROR' not in said(found) and summary(found)['pattern'] == 'uneven'
    first, second, *rest = found.Report.split('\n')
    assert first.startswith('Pattern: uneven. ') and second.startswith('Warning: ')
    assert 'Pattern' not in ''.join(rest) and 'density' not in ''.join(rest)


def test_the_rejected_keep_their_words_and_may_be_none():
    found = simple.APTClusterer(Input=slope(), Solutes=['Cu'])
    shown = simple.APTResultTable(Input=found, Table='rejected')
    rejected = table(shown)
    assert list(rejected) == ['kind', 'score', 'least_score', 'reason', 'x_nm', 'y_nm', 'z_nm']
    by_chance = np.array(rejected['reason']) == 'chance gives as much'
    assert by_chance.any() and (rejected['score'] < rejected['least_score'])[by_chance].all()
    assert 'cluster' in rejected['kind']
    found.Input = simple.APTTipSimulator(Material='Cu in Fe', Radius=3, Length=6)
    assert 'ERROR' not in said(shown) and table(shown)['reason'] == []
    found.LabelsOnly = 1
    assert 'has no table' in said(shown)


def test_the_matrix_follows_the_gradient():
    image = output(simple.APTMatrix(Input=slope(), Solutes=['Cu']))
    matrix = arrays(image.GetPointData())['Matrix'].reshape(image.GetDimensions()[::-1])
    depth = image.GetOrigin()[2] + np.arange(len(matrix))
    assert image.GetPointData().GetScalars().GetName() == 'Matrix'
    assert np.nanmean(matrix[5:-5], axis=(1, 2)) == pytest.approx(
        0.04 * 4**(depth[5:-5] / 30 - 0.5), rel=0.15)


def test_charts_of_fitted_values_wait_for_precipitates(tmp_path):
    """Ni is spread at random through the sample, and Cu is clustered."""
    rows = np.fromfile(SOURCE / 'Data' / 'sample.pos', '>f4').reshape(-1, 4)
    mass = np.where(np.random.default_rng(1).random(len(rows)) < 0.03, 58, rows[:, 3])
    (tmp_path / 'a.rrng').write_text(
        '[Ions]\nNumber=3\nIon1=Al\nIon2=Cu\nIon3=Ni\n[Ranges]\nNumber=3\n' + ''.join(
            f'Range{number}={low} {low + 2} Vol:0.01 {name}:1 Color:FF6600\n'
            for number, (name, low) in enumerate((('Al', 26), ('Cu', 62), ('Ni', 57)), 1)))
    untick = gui.event(f'{gui.PROPERTIES}/Solutes/ArraySelectionWidget', 'setCheckState', '2.0,0')
    script = gui.write_script(tmp_path / 'script.xml', [
        *gui.open_file(write_pos(tmp_path / 'a.pos', rows[:, :3], mass)), *gui.apply(),
        *gui.choose('APTClusterer'), *gui.tick(2), *gui.apply(),
        *gui.save_state(tmp_path / 'random.pvsm'), untick, *gui.tick(1), *gui.apply(),
        *gui.save_state(tmp_path / 'clustered.pvsm')])
    done = run_program(['paraview', '--dr', script, '--exit'], display=True)
    assert done.returncode == 0, done.stdout

    def views(name):
        return sorted(each.get('type') for each in ElementTree.parse(tmp_path / name).iter('Proxy')
                      if each.get('group') == 'views')
    assert views('random.pvsm') == ['RenderView']
    assert views('clustered.pvsm') == ['RenderView', 'XYBarChartView', 'XYChartView']
