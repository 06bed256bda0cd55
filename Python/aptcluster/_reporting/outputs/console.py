"""What the terminal shows."""
import sys

from ..job import METHODS, Failure, Job, Result, Row, rows
from ..spelling import typed
from . import families, kinds, pattern
from .numbers import UNDEFINED, counted, fitted, rounded, with_error
from .summary import has_minimum_size

MOST_FEATURES = 10


def printable(text: str) -> str:
    """Names come from files: they may not break a line or steer the terminal."""
    return ''.join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def sentence(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f'{error.filename or "A file cannot be written"}: {error.strerror}.'
    return str(error)


def complain(text: str) -> None:
    print('aptcluster:', printable(text), file=sys.stderr)


def warn(warnings: list[str]) -> None:
    for warning in warnings:
        complain(f'warning: {warning}')


def show(lines: list[str]) -> None:
    try:
        print('\n'.join(map(printable, lines)), flush=True)
    except BrokenPipeError:  # as after `| head`
        pass
    except OSError as error:
        raise Failure(f'The standard output cannot be written: {error.strerror}.') from None


def _shares(title: str, unit: str, shares: list[Row]) -> list[str]:
    """The resolved ones come first, where there are any."""
    width = max(len(name) for name in [title, *(row['Name'] for row in shares)])
    resolved = any(row['ResolvedPercent'] is not None for row in shares)

    def share(row: Row, kind: str) -> str:
        return with_error(row[f'{kind}Percent'], row[f'{kind}PercentError'], '+-')
    head = f'{unit + ", resolved":32}as ranged' if resolved else unit
    return ['', f'{title:{width}} {"Count":>14}  {head}'] + [
        f'{row["Name"]:{width}} {row["Count"]:14,}  '
        + f'{share(row, "Resolved"):32}' * resolved + share(row, '') for row in shares]


def _gathering(elements: list[Row]) -> list[str]:
    found = sorted((row for row in elements if row['clustered'] or row['partners']),
                   key=lambda row: -(row['enrichment'] or 0))
    if not found:
        return ['', 'No element is clustered enough to show among its nearest neighbours.']
    width = max(len(row['element']) for row in found)
    return ['', 'Clustered or segregated, by their nearest neighbours:'] + [
        f'{row["element"]:{width}}  ' + '; '.join(
            [f'beside itself {rounded(row["enrichment"], 2)} times as often as by chance']
            * row['clustered'] + [f'together with {row["partners"]}'] * bool(row['partners']))
        for row in found]


def contents(job: Job, result: Result) -> list[str]:
    lines = [f'{job.data}: {result.description}']
    of_peaks = result.tables['digest']['Line'][len(rows(result.tables['elements'])):]
    if not result.ion_types['ranges']:
        return lines + of_peaks + ['With no range file there is no solute to choose; name one '
                                   'after the data, or the elements, as in --elements Fe,Ni.']
    (unranged, *ions), elements = rows(result.tables['ions']), rows(result.tables['elements'])
    lines.append(f'Ranges from {result.ranges or ("the elements" if job.elements else "nowhere")}: '
                 f'{sum(ion["Count"] for ion in ions):,} ions are ranged, '
                 f'{unranged["Count"]:,} are not')
    lines += _shares('Ion', '% of the ranged ions', ions)
    lines += _shares('Element', 'at. %', elements) + [''] * bool(of_peaks) + of_peaks
    names = dict.fromkeys(row['Name'] for row in elements + ions if row['Count'])
    if not names:
        return lines + ['', 'No ion lies in any range, so there is no solute to choose.']
    if 'associations' in result.tables:
        lines += _gathering(rows(result.tables['associations']))
    return lines + ['', 'Solutes to choose from: ' + typed([*names]),
                    'To find clusters, add: --solute NAME[,NAME...] -o DIR']


def _feature(row: Row) -> str:
    if row['kind'] == 'region':
        about = (f'{rounded(row["volume_nm3"])} nm^3, with {rounded(100 * row["concentration"])} % '
                 'solute')
    else:
        size = (f'{rounded(row["length_nm"])} nm' if kinds.is_tube(row) else
                f'{rounded(row["area_nm2"])} nm^2')
        about = (f'{size}, excess {with_error(row["excess"], row["excess_error"], "+-")} '
                 f'{row["excess_unit"]}')
    return f'Feature {row["id"]}: a {kinds.name(row)} of {about}'


def _features(features: list[Row]) -> list[str]:
    rest = kinds.tally(map(kinds.name, features[MOST_FEATURES:]))
    return [*map(_feature, features[:MOST_FEATURES]),
            *[f'Further features, in features.csv: {", ".join(rest)}'] * bool(rest)]


def headline(record: Row) -> str:
    return (f'{counted(record["clusters"], "cluster")}, with {record["clustered_solutes"]:,} of '
            f'{counted(record["solutes"], "solute")} among {counted(record["atoms"], "atom")}')


def _fitted(found: Row) -> list[str]:
    known = [form.format(value) for form, value in zip(
        ('radius {} nm', 'solute content {} % of the ions', 'volume fraction {} %',
         'number density {} x 10^23 / m^3'), fitted(found, '+-')) if value != UNDEFINED]
    lines = ['Fitted: ' + ', '.join(known)] * bool(found['populations'] and known)
    if found['detection_limit_nm'] is not None:
        share = found['completeness']
        lines.append(f'Detection limit: radius {rounded(found["detection_limit_nm"], 2)} nm at '
                     f'{100 * found["detection_limit_concentration"]:.0f} % solute'
                     + (f'; {100 * share:.0f} % of the precipitates are found' if share else ''))
    return lines


def _families(record: Row) -> list[str]:
    heads, cells = families.table(record, '+-')
    widths = [max(map(len, column)) for column in zip(heads, *cells)]
    return ['', *('  '.join(map(str.ljust, row, widths)).rstrip() for row in (heads, *cells)),
            ''] * bool(record['populations'])


def outcome(job: Job, record: Row, features: list[Row]) -> list[str]:
    used, found = record['parameters'], record['diagnostics']

    def origin(name: str) -> str:
        return ' (chosen)' if name in record['chosen_from_data'] else ''

    if used['adaptive'] == 'on':
        cutoff = f'median z0 = {used["z0"]:g}'
    elif 'z0' in used:
        cutoff = (f'z0 = {used["z0"]:g}{origin("z0")}, '
                  f'like d_c = {rounded(found["equivalent_dc_nm"])} nm')
    else:
        cutoff = f'd_c = {used["dc_nm"]:g} nm{origin("dc_nm")}'
    lead = [pattern.headline(record), pattern.advice(record), headline(record),
            found['solutes_reason']]
    lines = [*(line for line in lead if line), *_families(record), *_fitted(record['statistics']),
             f'{METHODS[used["method"]]}: k = {used["k"]}, {cutoff}'
             + f', minimum size {used["min_size"]}{origin("min_size")}' * has_minimum_size(record),
             found['adaptive_reason'], *_features(features)]
    phases = [('matrix', 'c_M'), *[('precipitate', 'c_P')] * pattern.has_bodies(record)]
    for phase, symbol in [] if pattern.is_woven(record) else phases:
        if found[f'{phase}_concentration'] is not None:
            lines.append(f'{phase.title()}: {symbol} = {rounded(found[f"{phase}_concentration"])}, '
                         f'zeta = {rounded(found[f"{phase}_zeta"])}')
    if found['expected_by_chance'] is not None and not pattern.is_woven(record):
        lines.append(f'Clusters expected by chance: {rounded(found["expected_by_chance"], 2)}')
    if not job.ranges and 'ranges' in record['inputs']:
        lines.append(f'Ranges {"in" if job.elements else "from"} '
                     f'{record["inputs"]["ranges"]["path"]}')
    return lines + [f'Results in {job.output}']
