"""Small specimens with a known answer, made without the plugin."""
import numpy as np

CENTRES = np.array([[-3, -3, -3], [3, 3, -2], [0, 0, 3]])
RADII = [1.6, 1.3, 1.0]
ATOMS, UNRANGED = 40000, 400
AL, CU = 27, 63
# A size that is chosen from the data admits a chance cluster now and then. This admits none.
SIZE = '--min-size', '20'


def ranges(solvent='Al:1', solute='Cu:1'):
    return ('[Ions]\nNumber=2\nIon1=Al\nIon2=Cu\n[Ranges]\nNumber=2\n'
            f'Range1=26.5 27.5 Vol:0.0166 {solvent} Color:0000FF\n'
            f'Range2=62.5 63.5 Vol:0.0118 {solute} Color:FF6600\n')


def ions(precipitates=True):
    """Rows of x, y, z and mass: a cube of 12 nm with 2 % Cu, and 60 % in three spheres."""
    random = np.random.default_rng(7)
    xyz = random.uniform(-6, 6, (ATOMS + UNRANGED, 3))
    concentration = np.full(len(xyz), 0.02)
    for centre, radius in zip(CENTRES, RADII if precipitates else []):
        concentration[np.linalg.norm(xyz - centre, axis=1) < radius] = 0.6
    mass = np.where(random.random(len(xyz)) < concentration, CU, AL)
    mass[:UNRANGED] = 40
    return np.column_stack([xyz, mass])


def save(path, rows=None, range_text=None):
    (ions() if rows is None else rows).astype('>f4').tofile(path)
    path.with_suffix('.rrng').write_text(range_text or ranges(), encoding='utf-8')
    return path


def read_pos(path):
    return np.fromfile(path, '>f4').reshape(-1, 4)
