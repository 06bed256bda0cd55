"""pin.py HEADER FOLDER: records what a release offers and writes, for test_release.py.

Run it once for a release, with that release's build in APTC_BUILD and PV_PLUGIN_PATH, and with
Testing/Plugin on the PYTHONPATH. What it has recorded is never made again.
"""
import json
import os
import subprocess
import sys
from pathlib import Path

from paraview import simple

import offered


def without_folder(file, folder):
    file.write_text(file.read_text().replace(str(folder), f'/{folder.name}'))


header, folder = (Path(word).resolve() for word in sys.argv[1:])
offered.pipeline()
simple.SaveState(str(folder / 'pipeline.pvsm'))
without_folder(folder / 'pipeline.pvsm', offered.SAMPLE.parent)
subprocess.run([Path(os.environ['APTC_BUILD']) / 'bin' / 'aptcluster', 'Data/sample.pos',
                '--solute', 'Cu', '--ivas', '--state', '-o', folder / 'results'],
               cwd=offered.SOURCE, check=True)
without_folder(folder / 'results' / 'state.pvsm', folder / 'results')
without_folder(folder / 'results' / 'summary.json', offered.SAMPLE.parent)
for picture in [*folder.glob('results/*.png'), folder / 'results' / 'report.html']:
    picture.unlink()  # large, and no program reads them; summary.json keeps their names
record = {'c': offered.c_names(header.read_text()), 'flags': offered.flags(),
          'proxies': offered.proxies(), 'labels': offered.labels_by_method()}
(folder / 'offered.json').write_text(json.dumps(record, indent=1) + '\n')
