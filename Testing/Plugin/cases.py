"""Simulated measurements that are hard for one cutoff, and the score of labels against a truth."""
import numpy as np

SOLUTES = {'Reactor steel': ['Ni', 'Mn', 'Si', 'Cu'], 'Cu in Fe': ['Cu'], 'Al-Mg-Si': ['Mg', 'Si'],
           'Al-Zn-Mg': ['Zn', 'Mg'], 'Fe-Cr': ['Cr'], 'Oxide dispersion': ['Y', 'Ti', 'O']}
ANYWHERE, ON_BOUNDARY, ON_DISLOCATIONS, IN_PAIRS = range(4)


def rows(*populations):
    """Each population is a count, a radius and a concentration, and then what is not usual."""
    def row(count, radius, concentration, unusual=()):
        more = {'spread': 0.15, 'aspect': 1, 'site': ANYWHERE, **dict(unusual)}
        return [count, radius, more['spread'], more['aspect'], concentration, more['site']]
    return [value for population in populations for value in row(*population)]


def custom(matrix, *populations, **more):
    return {'Material': 'Cu in Fe', 'MaterialPrecipitates': 0, 'MatrixConcentration': matrix,
            'Precipitates': rows(*populations), **more}


CASES = {
    **{material: {'Material': material} for material in SOLUTES},
    'Steel, boundary and dislocation': {
        'BoundaryExcess': 10, 'Dislocations': 1,
        'Precipitates': rows((6, 1.3, 0.5, {'site': ON_BOUNDARY}),
                             (3, 1.3, 0.5, {'site': ON_DISLOCATIONS}))},
    'Two grains': custom(0.01, (60, 1.3, 0.5), SecondGrainConcentration=0.07),
    'Small clusters, large particle': custom(0.02, (1, 10, 0.9, {'spread': 0}), (60, 1.1, 0.3)),
    'Rich and lean': custom(0.02, (8, 3.5, 0.1), (50, 0.9, 0.7)),
    'Zones and plates': custom(0.02, (12, 2.3, 0.5, {'aspect': 0.15}), (80, 1.1, 0.3)),
    'Touching pairs': custom(0.02, (60, 1.4, 0.5, {'site': IN_PAIRS}), Gap=0.5),
}
WITHOUT_PRECIPITATES = {
    'Weak boundary and line': custom(0.02, BoundaryExcess=3, Dislocations=1, DislocationExcess=15),
    'Strong boundary and lines': custom(0.02, BoundaryExcess=15, Dislocations=2, Bow=3),
    'Two grains and a boundary': custom(0.01, BoundaryExcess=8, SecondGrainConcentration=0.05),
}


def matches(found, truth, smallest=10):
    """Counts the clusters that are right, those that are wrong, and the precipitates missed.

    The arguments label the solutes. A match has a Jaccard index over 1/2. A precipitate of under
    `smallest` solutes counts neither way, and nor does a cluster that matches it.
    """
    sizes, true_sizes = np.bincount(found, minlength=1), np.bincount(truth, minlength=1)
    both = (found > 0) & (truth > 0)
    (cluster, precipitate), common = np.unique([found[both], truth[both]], axis=1,
                                               return_counts=True)
    matched = precipitate[3 * common > sizes[cluster] + true_sizes[precipitate]]
    right = np.count_nonzero(true_sizes[matched] >= smallest)
    return (right, np.count_nonzero(sizes[1:]) - len(matched),
            np.count_nonzero(true_sizes[1:] >= smallest) - right)


def f1(found, truth):
    right, wrong, missed = matches(found, truth)
    return 2 * right / max(2 * right + wrong + missed, 1)
