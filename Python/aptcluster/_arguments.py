"""What the arguments mean. Most serve several functions, whose docstrings get them from here."""
from __future__ import annotations

import inspect
from typing import Any, Callable, TypeVar

Function = TypeVar('Function', bound=Callable[..., Any])

HEADING = '\n\nArguments:\n'
# "function.argument" goes before "argument".
MEANINGS = {
    'atoms': '`Atoms`, or for an analysis a `Specimen`',
    'solutes': 'names of elements or ions',
    'method': '"kmcn", "kvcn" or "dbscan"',
    'k': 'the order: a core has k - 1 other solutes within the cutoff',
    'z0': 'the cutoff of kMCN and kVCN, in neighbours',
    'dc': 'the cutoff of DBSCAN, in nm',
    'min_size': 'the fewest solutes of a cluster',
    'link_cutoff': 'within which cores join, in the unit of the cutoff',
    'symmetrization': 'the mean of two ranks: "arithmetic", "geometric", "harmonic", "minimum" or '
                      '"maximum"',
    'iterations': 'the number of re-rankings, up to 8',
    'include_unranged': 'whether unranged ions count as solvent',
    'score_region': 'after `strain`: "all", "compressed", "one axis stretched", "two axes '
                    'stretched" or "expanded"',
    'seed': 'of the random numbers',
    'detection_efficiency': 'the share of the atoms that is detected, from 0 to 1',
    'adaptive': 'whether each cluster gets its own cutoff: "auto", "on" or "off"',
    'envelope': 'whether the solvent inside a cluster joins it',
    'envelope_cutoff': 'within which solvent joins: a rank, or under DBSCAN nm',
    'erosion_cutoff': 'within which it leaves again, in the same unit',
    'atomic_density': 'of the material, in atoms per nm³',
    'labels_only': 'whether to skip the measures and the fit',
    'find_clusters.resolution': 'the blur across the tip and along it, as standard deviations in '
                                'nm; what is 0 is fitted',
    'cutoffs': 'the lowest and the highest, in neighbours, or under DBSCAN in nm',
    'steps': 'the number of cutoffs',
    'composition_spectrum.k': 'which nearest solute is measured',
    'pair_correlation.k': 'which nearest partner is measured',
    'euclidean': 'whether lengths take the place of ranks',
    'phases': 'the number that is fitted',
    'repeats': 'the number of random labellings',
    'atom': 'its index',
    'shells': 'their number, up to 20',
    'cell_measures': 'whether to measure every cell; volumes are in nm³',
    'bin_width': 'in nm',
    'mass_spectrum.bin_width': 'in Da',
    'voxel_size': 'the edge, in nm',
    'smoothing': 'a standard deviation, in nm',
    'concentration': 'from 0 to 1; by default halfway between the phases',
    'range': 'to either side of the surface, in nm',
    'by_ion': 'whether to give the ions in place of the elements',
    'point1': 'x, y and z of the start, in nm',
    'point2': 'x, y and z of the end, in nm',
    'radius': 'in nm',
    'excess': 'whether to give the Gibbsian excess, per nm²',
    'feature': 'the id of a boundary',
    'clusters': 'from `find_clusters`, on the same atoms',
    'partners': 'names of elements or ions',
    'maximum_distance': 'in nm',
    'centres': 'the most solutes that are sampled',
    'block_size': 'in atoms',
    'data': 'the name of the file',
    'read.ranges': 'the name of the range file',
    'ranges': 'a range file, or rows of low (Da), high (Da) and ion',
    'elements': 'symbols, from which to make the ranges',
    'stride': 'one ion in so many is kept',
    'scale': 'the factor that takes the positions to nm',
    'columns': 'those of x, y, z and the mass in a table, by name or by number from 1',
    'crop': 'x low, x high, y low, y high, z low and z high, in nm',
    'fields': 'the names of what else to read for each ion',
    'path': 'the name of the file',
    'content': '"all ions", "clustered ions" or "cluster index"',
    'cluster_id': 'the label of each atom',
    'material': 'its name',
    'material_precipitates': 'whether it keeps its own precipitates',
    'precipitates': 'rows of count, mean radius (nm), its relative spread, aspect ratio, '
                    'concentration and site (0 anywhere, 1 boundary, 2 dislocations, 3 pairs)',
    'matrix_concentration': 'of the solutes, from 0 to 1',
    'gap': 'the least distance between precipitates, in nm',
    'second_grain_concentration': 'of the solutes beyond the boundary, from 0 to 1',
    'boundary_excess': 'solutes per nm²; below 0 the boundary is depleted',
    'boundary_tilt': 'in degrees',
    'dislocations': 'their number',
    'dislocation_excess': 'solutes per nm',
    'bow': 'how far the boundary and the dislocations bend, over the radius of the tip',
    'burst_share': 'the share of solutes that one to three added ions of their kind follow, '
                   'within about 1 nm',
    'spinodal_wavelength': 'of two interwoven phases of equal volume, in nm',
    'spinodal_concentration': 'of the rich phase, up to 1; the matrix is the lean one',
    'loops': 'the number of dislocation loops, which `dislocation_excess` decorates',
    'loop_diameter': 'the mean, in nm; each has 0.6 to 1.4 times that',
    'poles': 'the number of tubes along the tip with half the atoms and three times the '
             'concentration',
    'zone_lines': 'the number of such sheets, each through a pole',
    'skin_concentration': 'what is added at the surface, from 0 to 1; it decays over 1.5 nm',
    'wander': 'the factor between the rich and lean places of the matrix, about 25 nm apart',
    'gradient': 'the factor by which the matrix changes from the apex to the base',
    'boundary_width': 'a standard deviation, in nm',
    'layer_spacing': "the period of flat layers at the boundary's tilt, in nm",
    'layer_thickness': 'in nm',
    'layer_concentration': 'of the solutes in the layers, from 0 to 1',
    'length': 'in nm',
    'lateral_blur': 'a standard deviation, in nm',
    'depth_blur': 'a standard deviation, in nm',
    'magnification': 'the factor on the width of the precipitates',
    'realistic_masses': 'whether there are isotopes, charges, molecules, tails and background',
    'cells': 'the number of fcc cells along x, y and z',
    'lattice_constant': 'in nm',
    'simulate_alloy.precipitates': 'rows of detected solutes, concentration, aspect ratio and '
                                   'share of all solutes',
    'simulate_alloy.resolution': 'the blur, in lattice constants',
    'correlated_loss': 'the number of sites that are lost together',
    'strain': 'the amplitude, from 0 to below 1',
    'threads': 'their number; 0 for all cores',
    'progress': 'a function of the share done',
    'ax': 'Matplotlib axes',
    'table': 'the name of the table to draw',
    'folder': 'its name; it is made if need be',
    'figures': 'whether to write the report, its pictures and the 3D view',
    'ivas': "whether to add IVAS's files"}


def described(function: Function) -> Function:
    """Appends a line for each argument to the docstring."""
    function.__doc__ = inspect.cleandoc(function.__doc__ or '') + HEADING + '\n'.join(
        f'    {name}: {MEANINGS.get(f"{function.__name__}.{name}") or MEANINGS[name]}'
        for name in inspect.signature(function).parameters if name != 'self')
    return function
