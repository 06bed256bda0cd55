"""Simulates a small Al-Cu tip with precipitates, and saves it as POS with RRNG.

    pvbatch demo.py OUT.pos
"""
import sys
from pathlib import Path

from paraview import simple

CELLS, LATTICE_CONSTANT = (80, 80, 130), 0.405
APEX_RADIUS, BASE_RADIUS = 11, 16  # nm


def tip(alloy: object) -> object:
    """Keeps a cone along z with a spherical cap, as a measurement has."""
    width, _, height = (cells * LATTICE_CONSTANT for cells in CELLS)
    neck, slope = height - APEX_RADIUS, (BASE_RADIUS - APEX_RADIUS) / (height - APEX_RADIUS)
    depth = simple.Calculator(Input=alloy, ResultArrayName='Depth', Function=(
        f'{APEX_RADIUS} + {slope} * max({neck} - coordsZ, 0) - sqrt((coordsX - {width / 2})^2'
        f' + (coordsY - {width / 2})^2 + max(coordsZ - {neck}, 0)^2)'))
    return simple.Clip(Input=depth, ClipType='Scalar', Scalars=['POINTS', 'Depth'], Value=0,
                       Invert=0)


def main(arguments: list[str]) -> None:
    if len(arguments) != 1 or not arguments[0].lower().endswith('.pos'):
        sys.exit('usage: pvbatch demo.py OUT.pos')
    if not hasattr(simple, 'APTAlloySimulator'):
        sys.exit("The APTCluster plugin is not loaded; set PV_PLUGIN_PATH to the plugin's folder.")
    path = Path(arguments[0])
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)  # pvbatch does not fail when a filter does, so the file must tell
    alloy = simple.APTAlloySimulator(Cells=CELLS, LatticeConstant=LATTICE_CONSTANT,
                                     MatrixConcentration=0.02, Precipitates=[120, 0.4, 1, 0.35])
    simple.SaveData(str(path), tip(alloy), Content='All ions')
    if not path.exists():
        sys.exit(f'{path} could not be written.')


if __name__ == '__main__':
    main(sys.argv[1:])
