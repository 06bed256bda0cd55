"""rank_picture.py OUT.png: why a rank is not fooled by the density, and a distance is."""
import sys

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle

RANK, DISTANCE = 20, 1.0
random = np.random.default_rng(4)
atoms, is_solute = random.uniform(-4, 4, (420, 2)), random.random(420) < 0.15
atoms[0], is_solute[0] = 0, True
figure = Figure((10, 3.5), layout='constrained')
*maps, chart = figure.subplots(1, 3)
for axes, scale, title in zip(maps, (1, 0.6), ('An alloy', 'The same atoms, compressed')):
    places = scale * atoms
    lengths = np.hypot(*places.T)
    ordered = np.sort(lengths)
    reach = ordered[RANK:RANK + 2].mean()
    axes.scatter(*places.T, np.where(is_solute, 22, 8), np.where(is_solute, '#d55e00', '#b0b0b0'))
    for radius, line, name in ((DISTANCE, '--', f'{DISTANCE:g} nm'), (reach, '-', f'Rank {RANK}')):
        axes.add_patch(Circle((0, 0), radius, fill=False, linestyle=line, label=(
            f'{name}: {np.count_nonzero(is_solute[1:] & (lengths[1:] < radius))} other solutes')))
    axes.set(xlim=(-1.6, 1.6), ylim=(-1.8, 1.4), aspect=1, title=title, xticks=[], yticks=[])
    axes.legend(loc='lower center', framealpha=1, fontsize=9)
    chart.step(ordered[:110], np.arange(110), where='post', label=title)
chart.axvline(DISTANCE, color='k', linestyle='--', linewidth=1)
chart.axhline(RANK, color='k', linewidth=1)
chart.set(xlabel='Distance from the middle atom (nm)', ylabel='Rank', xlim=(0, 1.6), ylim=(0, 110))
chart.legend(fontsize=9, loc='upper left', framealpha=1)
figure.savefig(sys.argv[1], dpi=100)
