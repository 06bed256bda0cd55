"""Simulates a reactor steel with a grain boundary and a real spectrum, and saves it as POS.

    pvbatch demo.py OUT.pos
"""
import sys
from pathlib import Path

from paraview import simple


def main(arguments: list[str]) -> None:
    if len(arguments) != 1 or not arguments[0].lower().endswith('.pos'):
        sys.exit('usage: pvbatch demo.py OUT.pos')
    if not hasattr(simple, 'APTTipSimulator'):
        sys.exit("The APTCluster plugin is not loaded; set PV_PLUGIN_PATH to the plugin's folder.")
    path = Path(arguments[0])
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)  # pvbatch does not fail when a filter does, so the file must tell
    tip = simple.APTTipSimulator(BoundaryExcess=10, RealisticMasses=1)
    simple.SaveData(str(path), tip, Content='All ions')
    if not path.exists():
        sys.exit(f'{path} could not be written.')


if __name__ == '__main__':
    main(sys.argv[1:])
