"""specimen.html: the specimen to turn and zoom, in one file that needs no network."""
from __future__ import annotations

import importlib.util
import re
from pathlib import Path
from typing import Any

import numpy as np

from ... import _scene
from ..job import Row, Tables
from ..view import frame, positions
from . import kinds, pattern

SOLVENT = 0.6  # grey, since its own colour could be a population's


def is_possible() -> bool:
    return importlib.util.find_spec('plotly') is not None


def describe(tables: Tables, ion_types: Row, populations: list[Row], features: list[Row],
             found: Row) -> dict[str, Any]:
    sample = tables['sample']
    low, high = frame(places := positions(sample))
    plain = ((np.array(sample['ClusterId']) == 0) & (np.array(sample['FeatureId']) == 0)
             & np.all((places >= low) & (places <= high), axis=1))
    colours = np.array(ion_types['colours'], float).reshape(-1, 3)
    colours[np.bincount(np.array(sample['Ion'], int), minlength=1).argmax()] = SOLVENT
    return _scene.figure([
        *_scene.of_clusters(tables['clustered'], tables['centres'],
                            [row['solutes'] for row in populations]),
        *_scene.of_features(sample, list(map(kinds.name, features))),
        *_scene.of_ions(sample, ion_types['names'], colours, plain, opacity=0.25)],
        pattern.headline(found))


def write(path: Path, described: dict[str, Any]) -> None:
    page = _scene.plotly('io').to_html(described, validate=False, config={'displaylogo': False},
                                       default_height='97vh')
    if named := re.search(r'<div id="([^"]+)" class="plotly-graph-div"', page):
        page = page.replace(named[1], 'specimen')  # a random name would make each run differ
    path.write_text('<!DOCTYPE html>\n' + page, encoding='utf-8')
