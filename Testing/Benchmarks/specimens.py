"""The benchmark's specimens, made once by the plugin's simulator and kept as POS files."""
import json
from pathlib import Path
from typing import Any, Callable

import numpy as np
from paraview import simple
from vtkmodules.util.numpy_support import vtk_to_numpy

import aptcluster

RANGES = 'Range1=26.5 27.5 Al:1\nRange2=62.5 63.5 Cu:1\n'


def simulated(cells: int, matrix: float = 0.05) -> Any:
    """Rows of x, y, z and mass, in the order of evaporation: by depth, and random across."""
    source = simple.APTAlloySimulator(Cells=[cells] * 3, MatrixConcentration=matrix)
    source.UpdatePipeline()
    data = source.GetClientSideObject().GetOutputDataObject(0)
    rows = np.column_stack([vtk_to_numpy(data.GetPoints().GetData()),
                            vtk_to_numpy(data.GetPointData().GetArray('MassToCharge'))])
    simple.Delete(source)
    return rows[np.argsort(rows[:, 2])]


def cone() -> Any:
    """About 10^7 atoms whose density falls threefold with depth, and 1000 far strays."""
    rows = simulated(235)
    edge, random = rows[:, 2].max(), np.random.default_rng(1)
    rows[:, :2] -= edge / 2
    depth = rows[:, 2] / edge
    inside = np.hypot(rows[:, 0], rows[:, 1]) < edge * (0.2 + 0.3 * depth)
    rows = rows[inside]
    rows[:, :2] *= np.sqrt(1 + 2 * depth[inside])[:, None]
    rows[random.choice(len(rows), 1000), :3] = random.uniform(-1e4, 1e4, (1000, 3))
    return rows


def steel(folder: Path) -> Path:
    """A tip of 10^7 atoms and five elements. Its ranges need a folder of their own."""
    path = folder / 'steel' / 'steel.pos'
    if not path.exists():
        path.parent.mkdir(exist_ok=True)
        simple.SaveData(str(path), proxy=simple.APTTipSimulator(Radius=24, Length=102,
                                                                RealisticMasses=1))
    return path


def giant(folder: Path) -> tuple[Path, dict[str, float]]:
    """A steel tip of 4 * 10^8 ions with a boundary, and its truth."""
    path, truth = folder / 'giant' / 'giant.pos', folder / 'giant' / 'truth.json'
    if not truth.exists():
        path.parent.mkdir(exist_ok=True)
        tip = aptcluster.simulate_tip(radius=102, length=262, boundary_excess=10,
                                      detection_efficiency=0.5)
        aptcluster.write_pos(path, tip)
        assert tip.origin
        truth.write_text(json.dumps({**tip.origin.summary, 'excess': 5}))
    return path, json.loads(truth.read_text())


def specimen(folder: Path, name: str) -> Path:
    recipes: dict[str, Callable[[], Any]] = {
        'small': lambda: simulated(80),
        'standard': lambda: simulated(171),
        'shuffled': lambda: np.random.default_rng(1).permutation(simulated(171)),
        'dilute': lambda: simulated(171, 0.001),
        'cone': cone,
        'large': lambda: simulated(368),
    }
    path = folder / f'{name}.pos'
    if not path.exists():
        (folder / 'alloy.rrng').write_text('[Ranges]\nNumber=2\n' + RANGES)
        recipes[name]().astype('>f4').tofile(path.with_suffix('.part'))
        path.with_suffix('.part').rename(path)
    return path
