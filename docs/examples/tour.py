"""pvbatch tour.py FOLDER: the other analyses, on a simulated alloy."""
import sys

from paraview import simple

folder = sys.argv[1]
alloy = simple.APTAlloySimulator(Cells=[30, 30, 30], Precipitates=[40, 0.25, 1, 0.1,
                                                                   100, 0.5, 3, 0.1])
simple.SaveData(f'{folder}/alloy.pos', proxy=alloy)  # and alloy.rrng
strained = simple.APTStrain(Input=alloy, Strain=0.2)
ranged = simple.APTRanging(Input=strained, RangeFile=f'{folder}/alloy.rrng')

for result in (simple.APTMassSpectrum(Input=ranged, BinWidth=0.1),
               simple.APTCompositionSpectrum(Input=ranged, Solutes=['Cu']),
               simple.APTParameterSweep(Input=ranged, Solutes=['Cu'], CoordinationRange=[20, 59]),
               simple.APTConcentration(Input=ranged, VoxelSize=1),
               simple.APTProxigram(Input=ranged, Solutes=['Cu']),
               simple.APTProfile(Input=ranged, Point1=[6, 6, 0], Point2=[6, 6, 12], Radius=3),
               simple.APTPairCorrelation(Input=ranged, Solutes=['Cu']),
               simple.APTPercolation(Input=alloy, Order=4, CoordinationCutoff=18),
               simple.APTLinks(Input=alloy, Symmetrization='Maximum', CoordinationCutoff=18),
               simple.APTVoronoiShells(Input=alloy, Atom=27000, Shells=2)):
    result.UpdatePipeline()
    print(f'{result.GetXMLLabel()}\n{result.Report}\n')
