"""The frame that all pictures share."""
import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from estimates import pooled_sizes
from pipeline import Table

NEIGHBOURS = 'Mean neighbour number $z$'
SCORE = 'Reduced $W_2$'
FRACTION = 'Clustered fraction $F$'
SIZE_AXES = ('Cluster size $s$ (solutes)', r'Share of the solutes $s\,\varphi(s)$')


@contextlib.contextmanager
def figure(folder: Path, name: str, title: str, *labels: tuple[str, str]) -> Iterator[list[Any]]:
    """Yields a panel for each pair of axis labels, and then saves the picture with legends."""
    picture = Figure(figsize=(1 + 4.2 * len(labels), 3.8), layout='constrained')
    picture.suptitle(title, fontsize=10)
    panels = list(picture.subplots(1, len(labels), squeeze=False)[0])
    for panel, (x, y) in zip(panels, labels):
        panel.set(xlabel=x, ylabel=y)
        panel.grid(alpha=0.25)
    yield panels
    for panel in panels:
        panel.title.set_fontsize(9)
        if panel.get_legend_handles_labels()[0]:
            panel.legend(fontsize=7.5)
    picture.savefig(folder / f'{name}.png', dpi=100)


def sizes(panel: Any, runs: Sequence[Table], column: str, largest: int, style: str,
          **options: Any) -> None:
    shares = pooled_sizes(runs, column, largest)
    panel.plot(range(1, largest + 1), shares[1:], style, markersize=3, **options)


def given_sizes(panel: Any, runs: Sequence[Table], largest: int) -> None:
    """Also scales the panel to the precipitates, which the matrix's small clusters dwarf."""
    sizes(panel, runs, 'Given', largest, 'ko', fillstyle='none', label='Precipitates')
    top = pooled_sizes(runs, 'Given', largest).max()
    panel.set(xlim=(0, largest), ylim=(-0.15 * top, 1.6 * top))
