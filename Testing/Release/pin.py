"""pin.py HEADER FOLDER: records what a release offers and writes, for test_release.py.

Run it once for a release, with that release's build in APTC_BUILD and PV_PLUGIN_PATH, its target
`portable` built, and its package and Testing/Plugin on the PYTHONPATH. What it has recorded is
never made again.
"""
import json
import os
import subprocess
import sys
from pathlib import Path

from paraview import simple

import offered
import package


def without_folder(file, folder):
    file.write_text(file.read_text().replace(str(folder), f'/{folder.name}'))


def run(*words, **variables):
    subprocess.run(words, cwd=offered.SOURCE, check=True, env={**os.environ, **variables})


header, folder = (Path(word).resolve() for word in sys.argv[1:])
build = Path(os.environ['APTC_BUILD'])
offered.pipeline()
simple.SaveState(str(folder / 'pipeline.pvsm'))
run('pvbatch', Path(__file__).with_name('states.py'), 'save', folder / 'portable.pvsm',
    build / 'portable' / 'APTCluster' / 'APTClusterPortable.py', PV_PLUGIN_PATH='')
run(build / 'bin' / 'aptcluster', 'Data/sample.pos', '--solute', 'Cu', '--ivas', '--state',
    '-o', folder / 'results')
run(build / 'bin' / 'aptcluster', *offered.SERIES, '-o', folder / 'series')
without_folder(folder / 'results' / 'state.pvsm', folder / 'results')
for file in [*folder.glob('*.pvsm'), *folder.rglob('summary.json'), folder / 'series/series.csv']:
    without_folder(file, offered.SAMPLE.parent)
for kind in ('png', 'svg', 'html'):
    for picture in folder.glob(f'results/*.{kind}'):
        picture.unlink()  # large, and no program reads them; summary.json keeps their names
for table in folder.glob('results/*.csv'):
    if table.stem not in ('clusters', 'ivas'):  # of the others, only the columns are promised
        table.write_text(table.read_text().partition('\n')[0] + '\n')
record = {'c': offered.c_names(header.read_text()), 'flags': offered.flags(),
          'proxies': offered.proxies(), 'labels': offered.labels_by_method(),
          'default labels': offered.labels_by_default(), 'python names': package.names(),
          'python results': package.results()}
(folder / 'offered.json').write_text(json.dumps(record, indent=1) + '\n')
