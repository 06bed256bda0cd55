"""summary.json: the main results, and all that is needed to get them again."""
import json
from pathlib import Path

from .. import spelling
from ..job import Job, Parameters, Result, Row

FORMAT_VERSION = 1
PATTERN = ('pattern', 'wavelength_nm', 'correlated_share')
COUNTS = ('atoms', 'solutes', 'clusters', 'clustered_solutes')
STATISTICS = ('clustered_atoms', 'surface_clusters', 'volume_nm3', 'density_per_nm3',
              'number_density_per_m3', 'number_density_error_per_m3', 'volume_fraction',
              'mean_solutes', 'mean_guinier_radius_nm', 'mean_count_radius_nm', 'adaptive',
              'features', 'base_number_density_per_m3', 'base_number_density_error_per_m3',
              'mean_fitted_radius_nm', 'mean_fitted_radius_nm_error', 'fitted_concentration',
              'fitted_concentration_error', 'fitted_volume_fraction',
              'fitted_volume_fraction_error', 'populations', 'lateral_resolution_nm',
              'depth_resolution_nm', 'fitted_number_density_per_m3',
              'fitted_number_density_per_m3_error', 'completeness', 'detection_limit_nm',
              'detection_limit_concentration')
DIAGNOSTICS = ('matrix_concentration', 'precipitate_concentration', 'matrix_zeta',
               'precipitate_zeta', 'equivalent_z0', 'equivalent_dc_nm', 'expected_by_chance',
               'adaptive_reason', 'solutes_reason')
MEASURES = ('count', 'at_pct', 'at_pct_error', 'corrected_count', 'corrected_at_pct',
            'corrected_at_pct_error')
RESOLVED = ('resolved_at_pct', 'resolved_at_pct_error')
UNSET_AT_ZERO = ('detection_efficiency', 'atomic_density')


def compose(version: str, job: Job, inputs: Row, result: Result, files: list[str]) -> Row:
    used, found = Parameters(**result.used), result.summary
    cutoff = 'dc_nm' if used.in_nm else 'z0'
    parameters = {cutoff if name == 'cutoff' else name: value
                  for name, value in result.used.items()}
    parameters.update({name: parameters[name] or None for name in UNSET_AT_ZERO})
    parameters.update({name: found[name] for name in ('envelope_cutoff', 'erosion_cutoff')})
    chosen = {cutoff: found['cutoff_chosen'], 'min_size': found['min_size_chosen'],
              'solutes': found['chosen_solutes']}
    return {
        'format_version': FORMAT_VERSION,
        'version': version,
        **{name: found[name] for name in PATTERN + COUNTS},
        'parameters': parameters,
        'chosen_from_data': [name for name in chosen if chosen[name]],
        'warnings': result.warnings,
        'statistics': {name: found[name] for name in STATISTICS},
        'diagnostics': {name: found[name] for name in DIAGNOSTICS},
        'composition': {
            part: {row['element']: {measure: row[f'{part}_{measure}']
                                    for measure in MEASURES + RESOLVED}
                   for row in result.composition}
            for part in ('specimen', 'matrix', 'clusters')},
        'fitted_composition': {row['element']: {measure: row[f'fitted_{measure}']
                                                for measure in ('at_pct', 'at_pct_error')}
                               for row in result.composition},
        'populations': result.populations,
        'inputs': inputs,
        'command': ['aptcluster', inputs['data']['path'],
                    *([inputs['ranges']['path']] if result.ranges else []),
                    *spelling.spell_reading(job), *spelling.spell(Parameters(**result.repeating))
                    ] if job.has_command else [],
        'paraview_version': result.paraview,
        'ranks': result.ranks,
        'files': sorted(files),
    }


def has_minimum_size(record: Row) -> bool:
    """Adapting tells clusters from chance by their scores, and chooses no size."""
    return record['parameters']['adaptive'] != 'on' or 'min_size' not in record['chosen_from_data']


def write(path: Path, record: Row) -> None:
    path.write_text(json.dumps(record, indent=2, allow_nan=False) + '\n', encoding='ascii')
