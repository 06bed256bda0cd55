"""pvbatch picture.py OUT.png: renders the clusters of a simulated tip. It needs a display."""
import sys

from paraview import simple

tip = simple.APTTipSimulator(Material='Cu in Fe', Radius=10, Length=30)
found = simple.APTClusterer(Input=tip, Solutes=['Cu'])
view = simple.CreateRenderView(ViewSize=[900, 600])
simple.Show(simple.OutputPort(found, 4), view)  # the clustered atoms; port 1 gives ellipsoids
view.CameraPosition, view.CameraViewUp = [0, 1, 0], [1, 0, 0]
simple.ResetCamera(view)
simple.SaveScreenshot(sys.argv[1], view)
