"""mpi_cases.py FOLDER OUTPUT: under pvbatch, runs the cases on FOLDER's files and pickles them."""
import os
import pickle
import sys

from paraview import servermanager, simple

from helpers import STEEL_SOLUTES, alloy, arrays, fields, messages, output, points, table


def fetched(source, port=0):
    return arrays(servermanager.Fetch(source, idx=port).GetPointData())


def clustered(source, **properties):
    found = simple.APTClusterer(Input=source, **{'Solutes': ['Cu'], **properties})
    found.UpdatePipeline()
    labels = fetched(found)
    result = {'labels': {name: labels[name] for name in ('ClusterId', 'Role', 'FeatureId')},
              'clusters': points(found, 1)}
    result.update({port: table(found, port) for port in (2, 3, 5, 6, 7, 8)})
    result['rejected'] = table(simple.APTResultTable(Input=found, Table='rejected'))
    return {**result, 'populations': fields(found, 2), 'radii': fields(found, 3)}


def profiles(source, **cylinder):
    mapped = simple.APTConcentration(Input=source)
    contour = simple.Contour(Input=mapped, ContourBy=['POINTS', 'Cu_at_pct'], Isosurfaces=[8])
    proxigram = simple.APTProxigram(Input=source, Solutes=['Cu'], Concentration=0.12)
    profile = simple.APTProfile(Input=source, Excess=1, **cylinder)
    pairs = simple.APTPairCorrelation(Input=source, Solutes=['Cu'], Centres=1500, Order=3)
    return {'contour': points(contour)['xyz'], 'voxels': arrays(output(mapped).GetPointData()),
            'proxigram': table(proxigram), 'surface': points(proxigram, 1),
            'profile': table(profile), 'excess': table(profile, 1), 'pairs': table(pairs),
            'neighbours': table(pairs, 1),
            'reports': [each.Report for each in (mapped, proxigram, profile, pairs)]}


def cases(folder):
    def read(name):
        return simple.APTReader(FileName=os.path.join(folder, name + '.pos'))

    if os.path.exists(os.path.join(folder, 'steel.pos')):
        yield 'steel', clustered(read('steel'), Solutes=STEEL_SOLUTES)
        yield 'background', table(simple.APTMassSpectrum(Input=read('steel')), 3)
    shuffled, periodic = read('shuffled'), alloy(26, strain=0.3, CorrelatedLoss=3)
    yield 'shuffled', clustered(shuffled)
    yield 'shuffled dbscan', clustered(shuffled, Method='DBSCAN')
    yield 'periodic', clustered(periodic)
    yield 'periodic dbscan', clustered(periodic, Method='DBSCAN', DistanceCutoff=0.55)
    tip = simple.APTTipSimulator(Material='Cu in Fe', Radius=10, Length=25, BoundaryExcess=6,
                                 Dislocations=1, Seed=3)
    yield 'features', clustered(tip)
    for name, source in (('open', shuffled), ('periodic', periodic), ('tip', tip)):
        matrix = simple.APTMatrix(Input=source, Solutes=['Cu'], VoxelSize=0.8)
        yield f'{name} matrix', (arrays(output(matrix).GetPointData()), matrix.Report)
    bursts = simple.APTTipSimulator(Radius=8, Length=20, BurstShare=0.2, Loops=1, LoopDiameter=5,
                                    Poles=1, Wander=2)
    yield 'bursts', [fetched(bursts)[name] for name in ('Ion', 'PrecipitateId', 'TrueFeature')]
    real = simple.APTTipSimulator(Material='Cu in Fe', Radius=7, Length=18, RealisticMasses=1)
    yield 'isotopes', {
        **clustered(real, Solutes=[]), 'peaks': table(simple.APTMassSpectrum(Input=real), 4),
        'blocks': table(simple.APTFrequencyDistribution(Input=real, Solutes=['Cu']))}
    yield 'periodic adaptive', clustered(periodic, Adaptive='On')
    yield 'crossing', clustered(alloy(16, 0.2, ()), CoordinationCutoff=40, MinimumSize=10)
    lattice = alloy(12, 0.2, (), Resolution=0, DetectionEfficiency=1)
    yield 'ties', clustered(lattice, CoordinationCutoff=15, MinimumSize=6)
    yield 'few', clustered(read('few'), Order=1, CoordinationCutoff=40, MinimumSize=1)
    clipped = simple.Clip(Input=alloy(24))
    clipped.ClipType.Origin, clipped.ClipType.Normal = [0, 0, 6], [0, 0, -1]
    yield 'clipped', clustered(clipped)
    for name, source in (('open', shuffled), ('periodic', periodic), ('clipped', clipped)):
        yield f'{name} profiles', profiles(source, Point1=[2, 2, 6], Point2=[9, 9, 8], Radius=3)
    small = alloy(14)
    yield 'voronoi', clustered(small, Method='kVCN', CoordinationCutoff=40, MinimumSize=10)
    yield 'tables', {
        'regions': {'region': fetched(simple.APTStrain(Input=shuffled))['StrainRegion']},
        'mass': table(simple.APTMassSpectrum(Input=shuffled)),
        'spectrum': table(simple.APTCompositionSpectrum(Input=shuffled, Solutes=['Cu'])),
        'distances': table(simple.APTCompositionSpectrum(Input=shuffled, Solutes=['Cu'],
                                                         Euclidean=1)),
        'sweep': table(simple.APTParameterSweep(Input=periodic, Solutes=['Cu'], NumberOfCutoffs=4)),
        'links': table(simple.APTLinks(Input=small), 1),
        'shells': {'rank': fetched(simple.APTVoronoiShells(Input=small, Atom=3000))['Shell']},
        'cells': {'volume': fetched(simple.APTVoronoiShells(Input=shuffled, Shells=0,
                                                            CellMeasures=1))['CellVolume']},
        'percolation': table(simple.APTPercolation(Input=small, Repeats=8))}


def main(folder, result):
    with messages() as text:
        results = dict(cases(folder))
        results['errors'] = text().count('ERROR')
        reader = simple.APTReader(FileName=os.path.join(folder, 'shuffled.pos'))
        simple.SaveData(result + '.pos', proxy=reader)
        # Only the last rank meets the atom that is nowhere.
        failing = simple.APTClusterer(Input=simple.APTReader(FileName=os.path.join(folder,
                                                                                   'far.pos')),
                                      Solutes=['Cu'])
        failing.UpdatePipeline()
        results['fault'] = text().count('ERROR'), failing.Report
    with open(result, 'wb') as file:
        pickle.dump(results, file)


if __name__ == '__main__':
    main(*sys.argv[1:])
