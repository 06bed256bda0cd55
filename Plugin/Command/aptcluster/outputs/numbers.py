"""Numbers as people read them. None is a value that the data do not define."""
from __future__ import annotations

import math

UNDEFINED = 'n/a'


def rounded(value: float | None, digits: int = 3) -> str:
    if value is None:
        return UNDEFINED
    return f'{value:,.0f}' if 10**digits - 0.5 <= abs(value) < 1e9 else f'{value:.{digits}g}'


def with_error(value: float | None, error: float | None, sign: str = '±') -> str:
    """Both to the error's second digit."""
    if value is None or not error:
        return rounded(value)
    decimals = max(0, 1 - math.floor(math.log10(error)))
    return f'{value:.{decimals}f} {sign} {error:.{decimals}f}'


def counted(count: int, noun: str) -> str:
    return f'{count:,} {noun}{"" if count == 1 else "s"}'
