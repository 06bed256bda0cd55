"""A statement of the paper beside our measurement, and the table of all such."""
import math
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from estimates import Estimate, best, least, mean
from pipeline import Table

TRIAL = 'NumPy'  # in place of a figure: the reference is an independent implementation


class Claim(NamedTuple):
    figure: str
    quantity: str
    stated: str
    low: float
    high: float
    ours: Estimate

    def verdict(self) -> str:
        if math.isnan(self.ours.value):
            return '**not found**'
        miss = max(self.low - self.ours.value, self.ours.value - self.high)
        if miss <= 0:
            return 'agrees'
        return 'within error' if miss <= 2 * self.ours.error else '**differs**'


def near(figure: str, quantity: str, stated: float, ours: Estimate,
         tolerance: float | None = None) -> Claim:
    """Most of the paper's numbers are rough or rest on unstated settings, and get 10 %."""
    margin = abs(stated) / 10 if tolerance is None else tolerance
    text = f'{stated:g}' + (f' (±{tolerance:.2g})' if tolerance else '')
    return Claim(figure, quantity, text, stated - margin, stated + margin, ours)


def below(figure: str, quantity: str, limit: float, ours: Estimate) -> Claim:
    return Claim(figure, quantity, f'< {limit:g}', -math.inf, limit, ours)


def above(figure: str, quantity: str, limit: float, ours: Estimate) -> Claim:
    return Claim(figure, quantity, f'> {limit:g}', limit, math.inf, ours)


def against_trial(name: str, runs: Sequence[Table], cutoff: float, score: float) -> list[Claim]:
    """The minima are flat, so the cutoff is allowed two of that implementation's steps."""
    symbol, steps = ('d_c (nm)', 0.02) if 'DBSCAN' in name else ('z0', 2)
    return [near(TRIAL, f'{name}: best {symbol}', cutoff, mean(best(runs, 'Cutoff')), steps),
            near(TRIAL, f'{name}: W2', score, mean(least(runs)))]


def rounded(estimate: Estimate) -> str:
    """To the first digit of the error, but to no more than five digits."""
    value, error = estimate
    if not (error > 0 and math.isfinite(error) and math.isfinite(value)):
        return f'{value:.3g}'
    places = -math.floor(math.log10(max(error, abs(value) * 1e-4)))
    places = max(places, 0)
    return f'{value:.{places}f} ± {max(error, 10 ** -places):.{places}f}'


def markdown(claims: Sequence[Claim], source: str) -> str:
    lines = [f'| Where | Quantity | {source} | Ours | Verdict |', '|---|---|---|---|---|']
    lines += [f'| {claim.figure} | {claim.quantity} | {claim.stated} | {rounded(claim.ours)} '
              f'| {claim.verdict()} |' for claim in claims]
    counts = Counter(claim.verdict().strip('*') for claim in claims)
    tally = ', '.join(f'{verdict}: {count}' for verdict, count in counts.most_common())
    return '\n'.join([*lines, '', f'Of {len(claims)} rows, {tally}.', ''])
