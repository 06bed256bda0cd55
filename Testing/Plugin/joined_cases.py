"""joined_cases.py FOLDER: clusters whole.pos, and first.pos with second.pos, also under pvbatch."""
import pickle
import sys
from pathlib import Path

from paraview import simple

from helpers import messages, points, summary


def read(folder, *names):
    return [simple.APTReader(FileName=str(folder / f'{name}.pos')) for name in names]


def clustered(source):
    found = simple.APTClusterer(Input=source, Solutes=['Cu'], CoordinationCutoff=40, MinimumSize=15)
    counts = {key: value for key, value in summary(found).items()
              if key in ('atoms', 'solutes', 'clusters')}
    return {**counts, 'report': found.Report, 'sizes': list(points(found, 1).get('solutes', []))}


def run(folder):
    whole, *halves = read(folder, 'whole', 'first', 'second')
    sources = {'whole': whole, 'group of one': simple.GroupDatasets(Input=[whole]),
               'group of two': simple.GroupDatasets(Input=halves),
               'datasets': simple.AppendDatasets(Input=halves),
               'geometry': simple.AppendGeometry(Input=halves)}
    sources['merged'] = simple.MergeBlocks(Input=sources['group of two'])
    with messages():
        return {name: clustered(source) for name, source in sources.items()}


if __name__ == '__main__':
    (Path(sys.argv[1]) / 'results').write_bytes(pickle.dumps(run(Path(sys.argv[1]))))
