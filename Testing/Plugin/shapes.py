"""Gases of known composition in the shape of a tip, for the tests of the profiles."""
import numpy as np
from paraview import simple

from helpers import RANGES, said, write_pos

MASSES = np.array([5, 27, 63, 95])  # unranged, Al, Cu, CuO2
ELEMENTS = {'Al': np.array([0, 1, 0, 0]), 'Cu': np.array([0, 0, 1, 1]), 'O': np.array([0, 0, 0, 2])}


def cone(random, radius=8, length=20, density=30):
    """Along z from 0, widening by a fifth. The density falls by half from the axis to the rim."""
    box = [2.4 * radius, 2.4 * radius, length]
    xyz = random.uniform(0, box, (int(density * np.prod(box)), 3)) - [1.2 * radius, 1.2 * radius, 0]
    out = np.hypot(xyz[:, 0], xyz[:, 1]) / (radius * (1 + 0.2 * xyz[:, 2] / length))
    return xyz[(out < 1) & (random.random(len(out)) > out ** 4 / 2)].astype(np.float32)


def read(folder, xyz, ion):
    """The ions are numbered as in MASSES."""
    (folder / 'ions.rrng').write_text(RANGES.replace('[Ranges]\nNumber=2', '[Ranges]\nNumber=3')
                                      + 'Range3=94.5 95.5 Cu:1 O:2 Color:FF0000\n')
    return simple.APTReader(FileName=write_pos(folder / f'{len(list(folder.iterdir()))}.pos', xyz,
                                               MASSES[ion]))


def percent(ion, element, weights=1):
    """An element's percentage and its error, with the ions as the independent events."""
    own, size = ELEMENTS[element][ion], sum(ELEMENTS.values())[ion]
    total = np.sum(weights * size)
    share = np.sum(weights * own) / total
    return 100 * share, 100 * np.sqrt(np.sum((weights * (own - share * size)) ** 2)) / total


def assert_refused(source, words):
    assert said(source).count('ERROR') == 1 and words in source.Report, source.Report
