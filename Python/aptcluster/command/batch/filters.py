"""The plugin's filters, set up from the command's parameters, and their ports by name."""
from paraview import simple

from ..._reporting.job import METHODS, Failure, Job, Parameters
from .pipeline import Proxy, set_texts

ATOMS, CLUSTERED_ATOMS, FEATURE_SAMPLE = 0, 4, 9


def reader(job: Job) -> Proxy:
    if not hasattr(simple, 'APTReader'):
        raise Failure('The APTCluster plugin does not load into the pvbatch on the PATH; it must '
                      'be built for that very ParaView, and be installed or on PV_PLUGIN_PATH.')
    source = simple.APTReader()
    set_texts(source, 'FileName', [job.data])
    set_texts(source, 'RangeFile', [job.ranges])
    set_texts(source, 'Columns', [job.columns])
    set_texts(source, 'Elements', [job.elements])
    source.Scale, source.Crop = job.scale, job.box
    return source


def set_solutes(proxy: Proxy, parameters: Parameters) -> Proxy:
    set_texts(proxy, 'Solutes', [word for name in parameters.solutes for word in (name, '1')])
    if proxy.GetProperty('IncludeUnranged'):
        proxy.IncludeUnranged = int(parameters.include_unranged)
    return proxy


def set_grouping(proxy: Proxy, parameters: Parameters) -> Proxy:
    proxy.Method = METHODS[parameters.method]
    proxy.Order = parameters.k
    setattr(proxy, 'DistanceCutoff' if parameters.in_nm else 'CoordinationCutoff',
            parameters.cutoff)
    proxy.LinkCutoff = parameters.own_link_cutoff
    proxy.MinimumSize = parameters.min_size
    proxy.Seed = parameters.seed
    return proxy


def clusterer(atoms: Proxy, parameters: Parameters) -> Proxy:
    proxy = set_grouping(set_solutes(simple.APTClusterer(Input=atoms), parameters), parameters)
    unit = 'Distance' if parameters.in_nm else 'Rank'
    proxy.Adaptive = parameters.adaptive.title()
    proxy.Envelope = int(parameters.envelope)
    setattr(proxy, f'Envelope{unit}', parameters.envelope_cutoff)
    setattr(proxy, f'Erosion{unit}', parameters.erosion_cutoff)
    proxy.DetectionEfficiency = parameters.detection_efficiency
    proxy.AtomicDensity = parameters.atomic_density
    proxy.Resolution = parameters.resolution or [0, 0]
    return proxy
