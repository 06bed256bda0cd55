"""Numbers as people read them. None is a value that the data do not define."""
from __future__ import annotations

from ..._library import c, decoded
from ..job import Row

UNDEFINED = 'n/a'
FITTED_HEADS = ('Fitted radius (nm)', 'Fitted solute content (% of the ions)',
                'Fitted volume fraction (%)', 'Fitted number density (10²³ m⁻³)')


def rounded(value: float | None, digits: int = 3) -> str:
    if value is None:
        return UNDEFINED
    return f'{value:,.0f}' if 10**digits - 0.5 <= abs(value) < 1e9 else f'{value:.{digits}g}'


def with_error(value: float | None, error: float | None, sign: str = '±') -> str:
    if value is None or not error:
        return rounded(value)
    return decoded(c.aptv_with_error(value, error)).replace('+-', sign)


def counted(count: int, noun: str) -> str:
    return f'{count:,} {noun}{"" if count == 1 else "s"}'


def scaled(row: Row, name: str, factor: float, sign: str = '±') -> str:
    """A column with its error."""
    value, error = row[name], row.get(f'{name}_error', row.get(name.replace('_per', '_error_per')))
    return with_error(value and value * factor, error and error * factor, sign)


def fitted(row: Row, sign: str = '±') -> list[str]:
    """The values under FITTED_HEADS."""
    return [scaled(row, name, factor, sign) for name, factor in (
        ('mean_fitted_radius_nm', 1), ('fitted_concentration', 100),
        ('fitted_volume_fraction', 100), ('fitted_number_density_per_m3', 1e-23))]
