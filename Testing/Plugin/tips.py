"""Simulated measurements in the pipeline."""
import numpy as np
from paraview import simple

from cases import SOLUTES
from helpers import fields, points


def simulated(properties, seed=1, **more):
    return simple.APTTipSimulator(**{'Seed': seed, **properties, **more})


def clusterer(tip, **properties):
    return simple.APTClusterer(Input=tip, Solutes=SOLUTES[str(tip.Material).strip("'")],
                               **properties)


def solutes(tip):
    """Which atoms are solutes."""
    names = fields(tip)['IonNames']
    return np.isin(names, SOLUTES[str(tip.Material).strip("'")])[points(tip)['Ion']]
