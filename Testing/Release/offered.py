"""Lists the public names and the results of a build, in a form that two builds can compare."""
import hashlib
import os
import re
import subprocess
from pathlib import Path

import numpy as np
from paraview import servermanager, simple

from helpers import SOURCE, arrays, output, points

SAMPLE = SOURCE / 'Data' / 'sample.pos'
GIVEN = {'kMCN': {'CoordinationCutoff': 40}, 'kVCN': {'CoordinationCutoff': 40},
         'DBSCAN': {'DistanceCutoff': 0.68}}
SERIES = ['--series', SAMPLE, SAMPLE, '--solute', 'Cu', '--adaptive', 'on', '--no-figures']
WRITERS = {'APTWriter', 'APTRangeWriter'}


def c_names(header):
    """Each function's prototype, and the members of each struct and enumeration, in order."""
    text = ' '.join(re.sub(r'/\*.*?\*/|^#.*?$', '', header, flags=re.S | re.M).split())
    names = {name: [prototype] for prototype, name in
             re.findall(r'APTC_API ([^(;]*?(aptc_\w+)\([^;]*);', text)}
    for kind, body, name in re.findall(r'typedef (struct|enum) \{(.*?)\} (\w+);', text):
        members = body.split(';' if kind == 'struct' else ',')
        names[name] = [member.strip() for member in members if member.strip()]
    return names


def flags():
    command = Path(os.environ['APTC_BUILD']) / 'bin' / 'aptcluster'
    shown = subprocess.run([command, '--help'], capture_output=True, text=True, check=True).stdout
    return sorted(set(re.findall(r'(?<![\w-])--?[a-z][\w-]*', shown)))


def pipeline():
    """Every source and filter, on the sample, a small alloy or a small tip."""
    sample = simple.APTReader(FileName=str(SAMPLE))
    alloy = simple.APTAlloySimulator(Cells=[16] * 3)
    tip = simple.APTTipSimulator(Material='Cu in Fe', Radius=9, Length=22, BoundaryExcess=6)
    copper = {'Input': sample, 'Solutes': ['Cu']}
    return [sample, alloy, simple.APTStrain(Input=alloy), simple.APTLinks(Input=alloy),
            simple.APTRanging(Input=sample, RangeFile=str(SAMPLE.with_suffix('.rrng'))),
            simple.APTMassSpectrum(Input=sample), simple.APTCompositionSpectrum(**copper),
            simple.APTClusterer(**copper, CoordinationCutoff=40, MinimumSize=15),
            simple.APTParameterSweep(**copper), simple.APTPercolation(Input=alloy, Repeats=8),
            simple.APTVoronoiShells(Input=alloy, CellMeasures=1), tip,
            simple.APTAtomMap(Input=sample), simple.APTConcentration(Input=sample),
            simple.APTProxigram(**copper), simple.APTPairCorrelation(**copper, Centres=500),
            simple.APTProfile(Input=tip, Point1=[0, 0, 2], Point2=[0, 0, 20], Excess=1)]


def properties(group, name):
    prototype = servermanager.ProxyManager().GetPrototypeProxy(group, name)
    found, each = {}, prototype.NewPropertyIterator()
    each.UnRegister(None)
    while not each.IsAtEnd():
        own = each.GetProperty()
        vector = own.IsA('vtkSMVectorProperty') and not own.GetInformationOnly()
        choices = own.FindDomain('vtkSMEnumerationDomain')
        found[each.GetKey()] = {
            'type': own.GetClassName(),
            'default': [own.GetElement(i) for i in range(own.GetNumberOfElements())]
            if vector else [],
            'choices': {choices.GetEntryText(i): choices.GetEntryValue(i)
                        for i in range(choices.GetNumberOfEntries())} if choices else {}}
        each.Next()
    return found


def port_arrays(source, port):
    data = output(source, port)
    parts = ({'row': data.GetRowData()} if data.IsA('vtkTable') else
             {'point': data.GetPointData(), 'cell': data.GetCellData(),
              'field': data.GetFieldData()})
    return {f'{kind} {name}': values for kind, part in parts.items()
            for name, values in arrays(part).items()}


def ports(source):
    return {f'{port} {source.SMProxy.GetOutputPortName(port)}': {
        'type': output(source, port).GetClassName(),
        'arrays': {name: str(getattr(values, 'dtype', 'text'))
                   for name, values in port_arrays(source, port).items()}}
            for port in range(source.SMProxy.GetNumberOfOutputPorts())}


def proxies():
    found = {source.GetXMLName(): {'properties': properties(source.GetXMLGroup(),
                                                            source.GetXMLName()),
                                   'ports': ports(source)} for source in pipeline()}
    return {**found, **{name: {'properties': properties('writers', name)} for name in WRITERS}}


def load(state, folder):
    simple.LoadState(str(state), data_directory=str(folder), restrict_to_data_directory=True)
    return {source.GetXMLName(): source for source in simple.GetSources().values()}


def labels(clusterer):
    found = points(clusterer)
    return {'sizes': np.bincount(found['ClusterId'])[1:].tolist(),
            **{name: hashlib.sha256(found[name].astype('<i4').tobytes()).hexdigest()
               for name in ('ClusterId', 'Role')}}


def labels_by_method():
    sample = simple.APTReader(FileName=str(SAMPLE))
    return {f'{method}, k = {order}': labels(simple.APTClusterer(
        Input=sample, Solutes=['Cu'], Method=method, Order=order, MinimumSize=10, **cutoff))
            for method, cutoff in GIVEN.items() for order in (1, 6)}


def labels_by_default():
    """On the paper's uniform alloys, where they are exact for good too."""
    alloys = {'as it comes': {}, 'small and rich': {'Precipitates': [20, 0.7, 1, 0.2]},
              'dilute': {'MatrixConcentration': 0.01, 'Precipitates': [100, 0.5, 1, 0.5]},
              'no precipitates': {'Precipitates': []}}
    return {name: labels(simple.APTClusterer(Input=simple.APTAlloySimulator(**own), Solutes=['Cu']))
            for name, own in alloys.items()}


def within(new, old):
    """`new` without the keys that `old` lacks, at any depth."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: within(new[key], old[key]) for key in old if key in new}
    return new
