"""The charts that referees ask for: blocks, nearest neighbours, spacing, and content by size."""
from __future__ import annotations

from pathlib import Path

import numpy as np

from ..._colours import distinct
from ..job import Result, rows
from ..outputs.numbers import rounded
from .canvas import BLUE, GREY, figure, logarithmic, numbers

MOST_DOTS = 2000


def draw_frequencies(result: Result, path: Path) -> None:
    table, (test,) = result.tables['frequencies'], rows(result.tables['frequency_test'])
    solutes, blocks = numbers(table, 'Solutes'), numbers(table, 'Blocks')
    with figure(path, table, 2.8) as drawn:
        axes = drawn.subplots()
        axes.plot(solutes[blocks > 0], blocks[blocks > 0], 'o', color=BLUE, label='Measured')
        axes.plot(solutes, numbers(table, 'Binomial'), '--', color=GREY, label='Binomial')
        logarithmic(axes.yaxis)
        axes.set(xlabel=f'Solutes in a block of {test["block_size"]} ions', ylabel='Blocks',
                 ylim=(0.5, 3 * blocks.max()))
        axes.legend(loc='upper right')
        if test['p_value'] is not None:
            chance = '< 0.001' if test['p_value'] < 0.001 else f'= {rounded(test["p_value"], 2)}'
            axes.set_title(f'χ² = {rounded(test["chi_square"])} with {test["degrees_of_freedom"]} '
                           f'degrees of freedom, p {chance}, μ = {rounded(test["pearson_mu"], 2)}',
                           fontsize=9)


def draw_nearest(result: Result, path: Path) -> None:
    table = result.tables['nearest']
    distance, measured = numbers(table, 'Distance'), numbers(table, 'Measured')
    with figure(path, table, 2.8) as drawn:
        axes = drawn.subplots()
        axes.plot(distance, measured, color=BLUE, marker='o', markersize=3, label='Measured')
        axes.plot(distance, numbers(table, 'Random'), '--', color=GREY, label='A random solution')
        axes.set(xlabel='Distance to the nearest solute (nm)', ylabel='Solutes', ylim=(0, None),
                 xlim=(0, 1.1 * distance[measured >= 0.002 * measured.max()].max()))
        axes.legend(loc='upper right')


def draw_spacing(result: Result, path: Path) -> None:
    table = result.tables['spacing']
    spacing, radius, content, population = (numbers(table, name) for name in (
        'spacing_nm', 'fitted_radius_nm', 'fitted_concentration', 'population'))
    with figure(path, table, 2.8) as drawn:
        left, *others = drawn.subplots(1, 2 if result.populations else 1, squeeze=False)[0]
        left.hist(spacing, min(30, 2 + int(len(spacing)**0.5)), histtype='step', color=BLUE,
                  linewidth=1.8)
        left.set(xlabel='Distance to the nearest cluster (nm)', ylabel='Clusters', xlim=(0, None))
        if not others:
            return
        right, = others
        for number in range(1, len(result.populations) + 1):
            own = np.flatnonzero(population == number)[::len(population) // MOST_DOTS + 1]
            right.plot(radius[own], 100 * content[own], 'o', markersize=3,
                       color=distinct(number - 1), label=f'Population {number}')
        right.set(xlabel='Fitted radius (nm)', ylabel='Fitted solute content (% of the ions)',
                  xlim=(0, None), ylim=(0, 103))
        if len(result.populations) > 1:
            right.legend(fontsize=8)
