"""Results on others' files, against an independent implementation and against IVAS."""
import numpy as np
import pytest

import specimens
from running import clusters, run, shared, sheet, summary

STEEL_SOLUTES = [word for name in ('Ni', 'Mn', 'Si', 'Cu') for word in ('--solute', name)]


def centre(cluster):
    return [cluster[f'{axis}_nm'] for axis in 'xyz']


def test_steel_with_given_parameters(out):
    run(shared('steel-mnnisi.pos'), shared('steel-rpv.rrng'), *STEEL_SOLUTES, '-k', 6, '--z0', 30,
        '--min-size', 10, '-o', out)
    record, (cluster,) = summary(out), clusters(out)
    assert [record[name] for name in ('atoms', 'solutes', 'clusters', 'clustered_solutes')] == [
        71022, 2514, 1, 355]
    assert cluster['solutes'] == 355
    assert centre(cluster) == pytest.approx([-6.87, 5.44, -2.58], abs=0.005)


def test_steel_with_chosen_parameters(out):
    run(shared('steel-mnnisi.apt'), shared('steel-rpv.rrng'), *STEEL_SOLUTES, '-o', out)
    (cluster,) = clusters(out)
    assert 360 <= cluster['solutes'] <= 440
    assert centre(cluster) == pytest.approx([-6.87, 5.44, -2.58], abs=0.3)
    assert summary(out)['chosen_from_data'] == ['z0', 'min_size']


def test_ivas_table(out):
    data = shared('ivas-sim-nmin50.cluster.pos')
    run(data, shared('ivas-sim.cluster.rrng'), '--solute', 'Cu', '--solute', 'Ni', '--method',
        'dbscan', '--dc', 0.5, '-k', 2, '--min-size', 50, '--envelope-cutoff', 0.25,
        '--erosion-cutoff', 0.25, '--ivas', '--no-figures', '-o', out)
    ours, theirs = sheet(out / 'ivas.csv'), sheet(shared('ivas-sim-nmin50.csv'))
    assert ours[:11] == theirs[:11]
    assert [row[:1] for row in ours] == [row[:1] for row in theirs]
    # The file holds just the ions that IVAS kept, which leaves our matrix empty.
    assert ours[11] == ['Matrix', '0', '0', '0'] + [''] * 81 + ['0', '0', '0']
    for mine, other in zip(ours[12:], theirs[12:]):
        assert [(cell == '', cell.endswith('%'), len(cell.partition('.')[2])) for cell in mine] == [
            (cell == '', cell.endswith('%'), len(cell.partition('.')[2])) for cell in other]

    columns = [place for place, name in enumerate(theirs[10])
               if '(nm) Solute' in name or name in ('Solute Ions', 'Ni Count', 'Cu Count')]

    def cells(rows):
        """Sorted, since IVAS numbers its clusters in another order."""
        return sorted([row[place] for place in columns] for row in rows[12:])

    assert len(cells(ours)) == 36 and cells(ours) == cells(theirs)
    assert np.array_equal(specimens.read_pos(out / 'ivas.cluster.pos'), specimens.read_pos(data))
