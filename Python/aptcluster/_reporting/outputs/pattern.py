"""The pattern, which decides what describes a specimen. Each function takes a summary, a record or
a row of a series."""
from __future__ import annotations

from ..._library import c, decoded, encoded
from ..job import Row, Tables

INSTEAD = {'random': 'the composition, any features, and the detection limit',
           'uneven': 'a map of the concentration, or a profile',
           'interconnected': 'the wavelength, and the two phases of the composition spectrum'}


def has_bodies(found: Row) -> bool:
    """Whether the clusters may be precipitates, as they may where the pattern is unknown."""
    return found.get('pattern') not in INSTEAD


def is_woven(found: Row) -> bool:
    """Then there is no matrix, and nothing that is worked out from one holds."""
    return bool(found['pattern'] == 'interconnected')


def lean_and_rich(tables: Tables) -> list[float]:
    """The outer phases of the composition spectrum, if that was made. Interfaces lie between."""
    phases = [each for each in tables.get('phases', {}).get('Concentration', []) if each]
    return [min(phases), max(phases)] if len(phases) > 1 else []


def headline(found: Row) -> str:
    """Empty where the pattern is unknown."""
    return decoded(c.aptv_describe_pattern(encoded(found['pattern']), found['wavelength_nm'] or 0,
                                           found['correlated_share'] or 0))


def advice(found: Row) -> str:
    if has_bodies(found):
        return ''
    return ('With no precipitates there is no radius, volume fraction or number density. Report '
            f'{INSTEAD[found["pattern"]]}.')


def brief(found: Row) -> str:
    wavelength = f', {found["wavelength_nm"]:.1f} nm' if found['wavelength_nm'] else ''
    return f'{found["pattern"] or "unknown"}{wavelength}'
