"""A paragraph on the methods, to paste into a paper. It is plain text."""
from ..job import Row
from . import kinds, pattern
from .families import is_resolved
from .numbers import counted, rounded

PAPER = ('M. Lazarev and J. Banhart, “Clustering in atom probe tomography data: coordination '
         'number metric, percolation-based parameter scaling and size effects”')
NAMES = {
    'kmcn': 'the k-th order maximum coordination number method (kMCN) of',
    'kvcn': 'the k-th order Voronoi coordination number method (kVCN) of',
    'dbscan': 'DBSCAN, the maximum separation method of order k, as it is set out by',
}


def listed(names: list[str]) -> str:
    return ' and '.join(filter(None, [', '.join(names[:-1]), names[-1]]))


def _clustering(record: Row) -> list[str]:
    used = record['parameters']
    in_nm = 'dc_nm' in used
    cutoff = used['dc_nm' if in_nm else 'z0']
    unit = ' nm' if in_nm else ''
    reach = (f'a distance of {cutoff:g} nm' if in_nm else
             f'a coordination distance of z₀ = {cutoff:g} (the mean of two atoms’ neighbour ranks '
             f'as seen from each other; here about '
             f'{rounded(record["diagnostics"]["equivalent_dc_nm"], 2)} nm)')
    link = 'that cutoff' if used['link_cutoff'] == cutoff else f'{used["link_cutoff"]:g}{unit}'
    return [
        f'Clusters of {listed(used["solutes"])} were identified among '
        f'{counted(record["atoms"], "ion" if used["include_unranged"] else "ranged ion")} with '
        f'APTCluster {record["version"]}, using {NAMES[used["method"]]} {PAPER}.',
        f'A solute counted as a core if at least k = {used["k"]} solutes, itself included, lay '
        f'within {reach}.',
        f'Cores within {link} of each other formed a cluster, together with the other solutes as '
        f'close to one of them. Clusters of fewer than {counted(used["min_size"], "solute")} were '
        'discarded.']


def _adapting(record: Row, features: list[Row]) -> list[str]:
    used = record['parameters']
    sentences = [
        f'Clusters of {listed(used["solutes"])} were identified among '
        f'{counted(record["atoms"], "ion" if used["include_unranged"] else "ranged ion")} with '
        f'APTCluster {record["version"]}, using an adaptive form of {NAMES["kmcn"]} {PAPER}.',
        f'The kMCN clusters of order k = {used["k"]} were formed on a ladder of cutoffs, and each '
        'cluster was taken at the cutoff at which it stands out most from its own surroundings '
        f'(median z₀ = {used["z0"]:g}).',
        'Those that a random solution of the local concentration could give were discarded'
        + ('.' if used['min_size'] <= max(used['k'], 2) else
           f', as were those of fewer than {used["min_size"]} solutes.')]
    if features:
        sentences.append('The matrix was mapped together with its extended features, which were '
                         'kept out of the cluster statistics: '
                         f'{listed(kinds.tally(map(kinds.name, features)))}.')
    return sentences


def _bursts(record: Row) -> list[str]:
    share = record['correlated_share']
    if not share:
        return []
    return [f'Of the solutes, {rounded(100 * share, 2)} % came in bursts, detected right after '
            'another and close to it; '
            + ('a burst counted once as evidence for a cluster, and in full in its size.'
               if record['parameters']['adaptive'] == 'on' else 'no allowance was made for that.')]


def _verdict(record: Row) -> list[str]:
    if pattern.has_bodies(record):
        return []
    if pattern.is_woven(record):
        found = ('The solute-rich phase was found to be interconnected, by the Euler '
                 'characteristic of its smoothed concentration. Its wavelength of '
                 f'{record["wavelength_nm"]:.1f} nm was fitted to the autocorrelation of the '
                 'concentration in voxels.')
    elif record['pattern'] == 'uneven':
        found = 'The solute content of the matrix was found to vary, with no precipitates in it.'
    else:
        found = 'Outside any extended features, the solutes did not differ from a random solution.'
    return [found, 'The clusters were therefore not taken as precipitates, and no radius, volume '
                   'fraction or number density is given.' if record['clusters'] else
                   'No cluster was kept.']


def _choices(record: Row) -> list[str]:
    chosen, found = record['chosen_from_data'], record['diagnostics']
    sentences = []
    if 'z0' in chosen or 'dc_nm' in chosen:
        sentences.append('The cutoff was chosen automatically, from the composition spectrum of '
                         'the solutes and the percolation threshold.')
    if found['expected_by_chance'] is not None:
        if 'min_size' in chosen:
            sentences.append('The minimum size was chosen automatically, by comparison with '
                             'randomly relabelled atoms.')
        chance = found['expected_by_chance']
        sentences.append(
            f'Random relabelling at the matrix concentration of '
            f'{rounded(100 * found["matrix_concentration"])} % (seed '
            f'{record["parameters"]["seed"]}) leads one to expect '
            f'{rounded(chance, 2) if chance >= 0.01 else "fewer than 0.01"} clusters by chance.')
    return sentences


def _statistics(record: Row) -> list[str]:
    used = record['parameters']
    if not used['envelope']:
        envelope = 'No solvent atoms were added to the clusters.'
    elif used['adaptive'] == 'on':
        envelope = ('Solvent atoms were added to each cluster by an envelope and an erosion in '
                    f'neighbour ranks (typically {used["envelope_cutoff"]:g} and '
                    f'{used["erosion_cutoff"]:g}).')
    elif 'dc_nm' in used:
        envelope = (f'Solvent atoms within {rounded(used["envelope_cutoff"])} nm of a clustered '
                    f'solute were added, and those within {rounded(used["erosion_cutoff"])} nm of '
                    'the remaining matrix were eroded again.')
    else:
        envelope = (f'Solvent atoms among the {used["envelope_cutoff"]:g} nearest neighbours of a '
                    'clustered solute were added, and those with a matrix atom among their own '
                    f'{used["erosion_cutoff"]:g} nearest neighbours were eroded again.')
    if not pattern.has_bodies(record):
        return [envelope] * bool(record['clusters'])
    volume = 'measured from the reconstruction'
    if used['atomic_density']:
        volume = (f'that follows from a detection efficiency of {used["detection_efficiency"]:g} '
                  f'and {used["atomic_density"]:g} atoms per nm³')
    return [envelope, f'Number densities refer to the volume {volume}. That as counted takes the '
                      'clusters that touch its surface as halves.']


def _fitting(record: Row) -> list[str]:
    found, given, sentences = record['statistics'], record['parameters']['resolution'], []
    if found['fitted_concentration'] is not None:
        blur = (f'a given Gaussian blur of {given[0]:g} nm across the tip and {given[1]:g} nm '
                'along it' if given and all(given) else 'a Gaussian blur')
        sentences.append(
            f'The solute content was fitted to the clusters as uniform bodies under {blur}, with '
            'the place, size and shape of each integrated out. Radii and the volume fraction '
            'follow from it, and from each cluster’s excess of solutes over the matrix around it.')
    if found['detection_limit_nm'] is not None:
        sentences.append(
            f'Of spheres with {100 * found["detection_limit_concentration"]:.0f} % solute that '
            'were planted in the measured matrix, half were found at a radius of '
            f'{rounded(found["detection_limit_nm"], 2)} nm.')
    if found['completeness'] is not None:
        sentences.append(
            f'With a log-normal law of the radii, {100 * found["completeness"]:.0f} % of the '
            'precipitates were found' + ('; the fitted values allow for the rest.'
                                         if found['completeness'] >= 0.5 else
                                         ', so the number density is a lower bound.'))
    return sentences


def _chemistry(record: Row) -> list[str]:
    return ['Compositions were freed of background and of overlapping peaks by fitting natural '
            'isotopic abundances to the mass spectrum; clusters were found among the ions as '
            'ranged.'] * is_resolved(record)


def paragraph(record: Row, features: list[Row]) -> str:
    adapted = record['parameters']['adaptive'] == 'on'
    finding = _adapting(record, features) if adapted else _clustering(record) + _choices(record)
    chosen = ['The solutes were chosen as the set of elements that makes the gathered atoms stand '
              'out most.'] * ('solutes' in record['chosen_from_data'])
    return ' '.join(finding + chosen + _bursts(record) + _verdict(record) + _statistics(record)
                    + _fitting(record) + _chemistry(record))
