"""everything.py FOLDER OUTPUT [PLUGIN]: runs every filter, and pickles all that they give.

With PLUGIN it loads that portable plugin; without, the native one must be on PV_PLUGIN_PATH.
"""
import inspect
import pickle
import sys
from pathlib import Path

from paraview import simple

import offered
from helpers import SOURCE, messages, output, points


def pipeline(folder):
    tip = simple.APTTipSimulator(Material='Cu in Fe', Radius=9, Length=22, BoundaryExcess=6,
                                 Precipitates=[3, 1.2, 0, 1, 0.5, 0])
    found = simple.APTClusterer(Input=tip, Solutes=['Cu'])
    sample = simple.APTReader(FileName=str(offered.SAMPLE), Stride=2, Crop=[-9, 9, -9, 9, 2, 99])
    edited = simple.APTRanging(Input=sample, Ranges=['26', '28', 'AlH', '62', '64', 'Cu'])
    simple.SaveData(str(folder / 'edited.rrng'), edited)
    simple.SaveData(str(folder / 'index.pos'), found, Content='Cluster index')
    real = simple.APTTipSimulator(Material='Cu in Fe', Radius=7, Length=18, RealisticMasses=1)
    simple.SaveData(str(folder / 'real.pos'), real)
    whole = simple.APTProfile(Input=real, Radius=0)
    whole.Point1 = whole.Point2 = [0] * 3
    mixed = simple.APTTipSimulator(Material='Cu in Fe', Radius=10, Length=30,
                                   MaterialPrecipitates=0,
                                   Precipitates=[8, 1.5, 0, 1, 0.9, 0, 8, 1.5, 0, 1, 0.3, 0])
    planned = simple.APTTipSimulator(
        Radius=8, Length=20, BurstShare=0.2, SpinodalWavelength=5, SpinodalConcentration=0.3,
        Loops=2, LoopDiameter=5, Poles=3, ZoneLines=1, SkinConcentration=0.1, Wander=2, Gradient=3,
        BoundaryExcess=-2, BoundaryWidth=1, LayerSpacing=9, LayerThickness=2,
        LayerConcentration=0.15)
    small = simple.APTTipSimulator(Material='Cu in Fe', Radius=3, Length=6)
    renamed = simple.APTRanging(Input=sample, Ranges=['26', '28', 'AlH', '62', '64', 'Ni'])
    atom_map = simple.APTAtomMap(Input=found, Cluster=2, Ions=['Cu'])
    return offered.pipeline() + [
        tip, found, sample, edited, atom_map, simple.APTAtomMap(Input=tip),
        simple.APTProfile(Input=found, Feature=1), simple.APTProfile(Input=tip),
        simple.APTProxigram(Input=tip, Solutes=['Cu']), simple.APTConcentration(Input=tip),
        real, simple.APTMassSpectrum(Input=real), simple.APTClusterer(Input=real, Solutes=['Cu']),
        simple.APTReader(FileName=str(folder / 'real.pos'), Elements='Fe, Cu'),
        simple.APTRanging(Input=real, Elements='fe cu ni'),
        simple.APTProxigram(Input=real, Solutes=['Cu'], ByIon=1), simple.APTProfile(Input=real),
        simple.APTFrequencyDistribution(Input=tip, Solutes=['Cu']), simple.APTClusterer(Input=real),
        simple.APTClusterer(Input=mixed, Solutes=['Cu']),
        whole, simple.APTAssociations(Input=sample), simple.APTResultTable(Input=found),
        simple.APTResultTable(Input=tip), planned, simple.APTMatrix(Input=tip, Solutes=['Cu']),
        simple.APTClusterer(Input=planned, Solutes=['Ni']),
        simple.APTResultTable(Input=found, Table='rejected'),
        simple.APTResultTable(Input=simple.APTClusterer(Input=small, Solutes=['Cu']),
                              Table='rejected'),
        simple.APTClusterer(Input=tip, Solutes=['Cu'], Resolution=[0.35, 0.1]),
        simple.APTClusterer(Input=tip, Solutes=['Cu'], LabelsOnly=1),
        simple.APTPairCorrelation(Input=tip, Solutes=['Cu'], Partners=['Fe'], Centres=500),
        simple.APTClusterer(Input=sample, Solutes=['cu'], Method='DBSCAN', DistanceCutoff=0.8,
                            CoordinationCutoff=5, EnvelopeDistance=0.5),
        simple.APTClusterer(Input=simple.APTAlloySimulator(Cells=[14] * 3), Solutes=['Cu'],
                            Method='kVCN', Envelope=0),
        simple.APTClusterer(Input=simple.AppendGeometry(Input=[edited, sample]), Solutes=['Cu']),
        simple.APTMassSpectrum(Input=simple.AppendGeometry(Input=[edited, renamed])),
        simple.APTMassSpectrum(Input=simple.GroupDatasets(Input=[sample])),
        simple.APTMassSpectrum(Input=simple.GroupDatasets(Input=[sample, tip])),
        simple.APTClusterer(Input=atom_map, Solutes=['Cu']),
        simple.APTClusterer(Input=sample, Solutes=['Zr']),
        simple.APTReader(FileName=str(SOURCE / 'README.md'))]


def described(source):
    with messages() as told:
        source.UpdatePipeline()
        errors = told().count('ERROR')
    ports = []
    for port in range(source.SMProxy.GetNumberOfOutputPorts()):
        data = output(source, port)
        ports.append({'type': data.GetClassName(), **offered.port_arrays(source, port)})
        if data.IsA('vtkPointSet'):
            ports[-1].update(cells=data.GetNumberOfCells(), xyz=points(source, port).get('xyz'))
    charted = source.GetXMLName() in ('APTClusterer', 'APTProfile', 'APTProxigram') and not errors
    legends = map(source.SMProxy.GetProperty, ['Legend', *['SeriesLegend'] * charted])
    return {'name': source.GetXMLName(), 'errors': errors, 'ports': ports,
            'report': getattr(source, 'Report', ''),
            'legend': [each.GetElement(i) for each in legends
                       for i in range(each.GetNumberOfElements())],
            'properties': offered.properties(source.GetXMLGroup(), source.GetXMLName())}


def main(folder, result, plugin=None):
    if plugin:
        inspect.getargspec = inspect.getfullargspec  # which Debian's ParaView 5.11 still imports
        simple.LoadPlugin(plugin, ns=vars(simple))
    with messages():
        found = [described(source) for source in pipeline(Path(folder))]
    files = {path.name: path.read_bytes() for path in Path(folder).iterdir()}
    Path(result).write_bytes(pickle.dumps((found, files)))


if __name__ == '__main__':
    main(*sys.argv[1:])
