"""The command line."""
from __future__ import annotations

import argparse
import glob
import math
import os
import re
from collections.abc import Callable
from dataclasses import fields
from typing import NoReturn

from .._library import c, version
from .._reporting.job import METHODS, Failure, Job, Parameters

LARGEST_INT, OPEN_END = 2**31 - 1, 1e38
RANGE_FILES = ('.rrng', '.rng', '.env')


class WrongUsage(Failure):
    """A failure that the command line alone shows, and so every rank meets."""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise WrongUsage(f'{message[0].upper()}{message[1:]}; see aptcluster --help.')


def _number(kind: type[int] | type[float], lowest: int,
            highest: float = math.inf) -> Callable[[str], float]:
    def parse(text: str) -> float:
        try:
            value = kind(text)
            if lowest <= value <= highest and math.isfinite(value):
                return value
        except ValueError:
            pass
        noun = 'a whole number' if kind is int else 'a number'
        span = f'of {lowest} or more' if highest == math.inf else f'from {lowest} to {highest}'
        raise argparse.ArgumentTypeError(f'{text!r} is not {noun} {span}')
    return parse


def _name(text: str) -> str:
    if not text.strip():
        raise argparse.ArgumentTypeError('the name is empty')
    return text


def _resolution(text: str) -> list[float]:
    if text.count(',') != 1:
        raise argparse.ArgumentTypeError(f'{text!r} is not two lengths in nm, as in 0.35,0.1')
    return [_number(float, 0, 10)(part) for part in text.split(',')]


def _box(crop: str) -> list[float]:
    box = [-OPEN_END, OPEN_END] * 3
    for part in crop.split(','):
        axis, low, high = re.split('[=:]', part.strip().lower())
        at = 2 * ['x', 'y', 'z'].index(axis)
        box[at:at + 2] = ends = [float(low or -OPEN_END), float(high or OPEN_END)]
        if not -OPEN_END <= ends[0] < ends[1] <= OPEN_END:
            raise ValueError(part)
    return box


def _parser() -> _Parser:
    defaults = c.aptc_cluster_defaults()
    parser = _Parser(
        prog='aptcluster', allow_abbrev=False,
        usage='%(prog)s DATA [RANGES] [--solute NAME ... -o DIR] [options]\n'
              '       %(prog)s --series DATA ... [RANGES] --solute NAME ... -o DIR [options]',
        description='Finds solute clusters in atom probe data. With no solute, it says what the '
                    'file holds.',
        epilog='example: aptcluster steel.pos steel.rrng --solute Ni,Mn -o out')
    size, cutoff = _number(int, 0, LARGEST_INT), _number(float, 0)
    add = parser.add_argument
    add('data', metavar='DATA', nargs='?', type=_name,
        help='POS, ePOS, APT, ATO, NXapm or a text table')
    add('ranges', metavar='RANGES', nargs='?', default='',
        help='RRNG, RNG, ENV or NXapm (default: the one beside DATA)')
    add('--version', action='version', version=f'aptcluster {version()}')
    add('--series', metavar='DATA', nargs='+', action='extend', default=[], type=_name,
        help='analyse each of these files, and compare them')
    add('--states', metavar='CSV', default='',
        help='a series from a table of file, state and a number; the tips of a state are pooled')

    add = parser.add_argument_group('reading').add_argument
    add('--elements', metavar='LIST', default='',
        help="the alloy's elements, as in Fe,Cr,Ni; the ranges are then made from the spectrum")
    add('--columns', metavar='X,Y,Z,MASS', default='',
        help='the columns of a table, by name or by number from 1 (default: they are recognised)')
    add('--scale', metavar='F', type=cutoff, default=1.0,
        help='multiplies the positions: 0.1 for a POS file in angstrom (default: 1)')
    add('--crop', metavar='BOX', default='',
        help='keep only the ions within limits in nm, as in z=10:60,x=:15')

    add = parser.add_argument_group('clustering').add_argument
    add('--solute', dest='solutes', metavar='NAME', action='append', default=[], type=_name,
        help='an element or a molecular ion; several, as in Ni,Mn; or auto')
    add('--method', choices=METHODS, type=str.lower, default='kmcn', help='default: kmcn')
    add('-k', type=_number(int, 1, 1000), default=defaults.order,
        help='the order, which counts the atom itself (default: %(default)s)')
    add('--z0', type=cutoff, help='the cutoff of kmcn and kvcn (default: from the data)')
    add('--dc', metavar='NM', type=cutoff, help='the cutoff of dbscan (default: from the data)')
    add('--adaptive', choices=('auto', 'on', 'off'), type=str.lower, default='auto',
        help='a cutoff for each cluster, with features such as boundaries and lines set apart '
             '(default: auto, where the specimen calls for it)')
    add('--min-size', metavar='N', type=size, default=0,
        help='the fewest solutes in a cluster (default: from the data)')

    add = parser.add_argument_group('output').add_argument
    add('-o', '--output', metavar='DIR', type=_name, help='the folder for the results')
    add('--no-figures', dest='figures', action='store_false', help='skip the report and pictures')
    add('--ivas', action='store_true', help="also write IVAS's cluster POS, RRNG and CSV files")
    add('--state', action='store_true', help='also write the labelled atoms and a ParaView state')

    add = parser.add_argument_group('advanced (cutoffs are ranks, or nm under dbscan)').add_argument
    add('--ranks', metavar='N', type=_number(int, 1, 100000), help='run as N MPI processes')
    add('--link-cutoff', metavar='X', type=cutoff, default=0.0,
        help='for joining solutes (default: the cutoff)')
    add('--no-envelope', dest='envelope', action='store_false',
        help='add no solvent atoms to the clusters')
    add('--envelope-cutoff', metavar='X', type=cutoff, default=0.0,
        help="IVAS's L (default: follows the cutoff)")
    add('--erosion-cutoff', metavar='X', type=cutoff, default=0.0,
        help="IVAS's d-erosion (default: follows the envelope)")
    add('--detection-efficiency', metavar='ETA', type=_number(float, 0, 1), default=0.0,
        help='with --atomic-density, gives the volume (default: it is measured)')
    add('--atomic-density', metavar='RHO', type=cutoff, default=0.0, help='in atoms per cubic nm')
    add('--resolution', metavar='NM,NM', type=_resolution,
        help='the blur across the tip and along it (default, or where 0: it is fitted)')
    add('--include-unranged', action='store_true', help='count unranged ions as solvent atoms')
    add('--seed', metavar='N', type=size, default=defaults.seed,
        help='for random relabelling (default: %(default)s)')
    return parser


def _check_solutes(parser: _Parser, arguments: list[str]) -> None:
    """A second solute after a space would be taken for a file."""
    for flag, first, second in zip(arguments, arguments[1:], arguments[2:]):
        like_a_name = re.fullmatch(r'[A-Za-z]\w*,?', second)
        if flag == '--solute' and like_a_name and not os.path.exists(second):
            parser.error(f'{second} is no file; for several solutes write --solute '
                         f'{first.rstrip(",")},{second.rstrip(",")}')


def _expanded(parser: _Parser, path: str) -> list[str]:
    """Windows's shells leave * and ? to the program. Brackets are common in names, and stay."""
    if os.path.lexists(path) or not re.search('[*?]', path):
        return [path]
    return (sorted(glob.glob(path.replace('[', '[[]')))
            or parser.error(f'no file matches {path}'))


def _take_series(parser: _Parser, given: argparse.Namespace) -> list[str]:
    """A range file among the data serves all of them."""
    paths = [path for word in (given.data, given.ranges, *given.series) if word
             for path in _expanded(parser, word)]
    ranges = [path for path in paths if path.lower().endswith(RANGE_FILES)]
    if not given.solutes:
        parser.error('a series needs --solute')
    if given.states and len(ranges) < len(paths):
        parser.error('--states lists the data files, so give no others')
    if len(ranges) > 1 or (len(ranges) == len(paths) and not given.states):
        parser.error('a series takes data files, and at most one range file for all of them')
    given.data, given.ranges = '', ''.join(ranges)
    return [path for path in paths if path not in ranges]


def parse(arguments: list[str]) -> tuple[Job, list[str], int | None]:
    """The job, the files of a series, and the number of ranks if one is asked for."""
    parser = _parser()
    _check_solutes(parser, arguments)
    given = parser.parse_intermixed_args(arguments)
    series = _take_series(parser, given) if given.series or given.states else []
    if not series and not given.data and not given.states:
        parser.error('the following arguments are required: DATA')
    try:
        box = _box(given.crop) if given.crop else [0.0] * 6
    except ValueError:
        parser.error(f'--crop takes rising limits in nm, as in z=10:60,x=:15, not {given.crop!r}')
    if given.method == 'dbscan' and given.z0 is not None:
        parser.error('--z0 is the cutoff of kmcn and kvcn, while dbscan takes --dc')
    if given.method != 'dbscan' and given.dc is not None:
        parser.error(f'--dc needs --method dbscan, while {given.method} takes --z0')
    if given.solutes and not given.output:
        parser.error('name a folder for the results with -o')
    if given.elements and given.ranges:
        parser.error('give either a range file or --elements, not both')
    if not given.scale:
        parser.error('--scale must be above 0')
    if not given.envelope and (given.envelope_cutoff or given.erosion_cutoff):
        parser.error('--no-envelope leaves no use for an envelope or erosion cutoff')
    if bool(given.detection_efficiency) != bool(given.atomic_density):
        parser.error('--detection-efficiency and --atomic-density are of use only together')
    given.cutoff = given.z0 or given.dc or 0.0
    parameters = Parameters(**{each.name: getattr(given, each.name) for each in fields(Parameters)})
    return Job(given.data, given.ranges, parameters, given.output or '', given.figures, given.ivas,
               given.state, given.columns, given.scale, given.crop, box,
               given.elements, given.states), series, given.ranks
