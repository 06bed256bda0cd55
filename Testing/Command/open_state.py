"""For pvbatch: opens a saved state, and prints the clusters' sizes in its file and its filter."""
import json
import sys

import numpy as np
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy


def sizes(source):
    labels = servermanager.Fetch(source).GetPointData().GetArray('ClusterId')
    return np.bincount(vtk_to_numpy(labels))[1:].tolist()


simple.LoadState(sys.argv[1])
sources = {proxy.GetXMLName(): proxy for proxy in simple.GetSources().values()}
clusterer = sources.pop('APTClusterer')
(reader,) = sources.values()
view = simple.GetRenderViews()[0]
bounds = np.reshape(reader.GetDataInformation().GetBounds(), (3, 2))
assert not np.all((bounds[:, 0] < view.CameraPosition) & (view.CameraPosition < bounds[:, 1]))
print(json.dumps({'saved': sizes(reader), 'clustered_again': sizes(clusterer)}))
