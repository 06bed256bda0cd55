"""The table of a paper: a column for each population, beside the matrix and the whole specimen."""
from __future__ import annotations

from ..job import Row
from .numbers import UNDEFINED, rounded, scaled
from .pattern import is_woven


def is_resolved(record: Row) -> bool:
    return any(each['resolved_at_pct'] is not None
               for each in record['composition']['specimen'].values())


def table(record: Row, sign: str = '±') -> tuple[list[str], list[list[str]]]:
    """The heads and the rows."""
    families, parts = record['populations'], record['composition']
    measure = 'resolved_at_pct' if is_resolved(record) else 'at_pct'
    heads = ['', *(f'Population {row["population"]}' for row in families),
             'Outside clusters' if is_woven(record) else 'Matrix', 'Specimen']
    elements = sorted((name for name, whole in parts['specimen'].items() if whole['count']),
                      key=lambda name: -int(parts['specimen'][name]['count']))
    shares = [[f'{name} (at. %)', *(scaled(row, f'{name}_at_pct', 1, sign) for row in families),
               *(scaled(parts[part][name], measure, 1, sign) for part in ('matrix', 'specimen'))]
              for name in elements]
    unit = '10²³ m⁻³' if sign == '±' else '10^23 / m^3'
    own = [['Enriched in', *(row['solutes'] or UNDEFINED for row in families)],
           ['Clusters', *(f'{row["clusters"]:,}' for row in families)],
           *([label, *(scaled(row, name, factor, sign) for row in families)]
             for label, name, factor in (
                 ('Radius (nm)', 'mean_fitted_radius_nm', 1),
                 (f'Number density ({unit})', 'fitted_number_density_per_m3', 1e-23),
                 ('Volume fraction (%)', 'fitted_volume_fraction', 100))),
           ['Aspect ratio', *(rounded(row['mean_aspect_ratio'], 2) for row in families)]]
    return heads, [[*row, '', ''] for row in own if set(row[1:]) - {UNDEFINED}] + shares
