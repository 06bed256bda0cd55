/* What each cluster has for itself, at one cutoff or at its own. */
#include "Analyses/analysis.h"

#include "Statistics/feature_tables.h"
#include "Support/report.h"
#include "Theory/cutoffs.h"
#include "Theory/evidence.h"

bool aptc_settle_own_cutoffs(aptc_job *job, aptc_analysis *analysis,
                             const aptc_numbering *numbering) {
  aptc_cluster_options *o = &analysis->options;
  aptc_own_cutoffs *own = &analysis->own;
  const size_t count = numbering->count;
  *own = (aptc_own_cutoffs){NEW(job, const aptc_body *, count), NEW(job, float, count + 1),
                            NEW(job, float, count + 1)};
  SCOPED float *cutoffs = NEW(job, float, count + 1);
  if (!aptc_ok(job))
    return false;
  double solutes = 0, atoms = 0;
  for (size_t group = 0; group < analysis->grouping.groups.count; group++) {
    const int32_t id = numbering->id[group];
    if (!id)
      continue;
    const aptc_body *body = own->bodies[id - 1] = analysis->selection.bodies[group];
    cutoffs[id - 1] = analysis->specimen->hierarchy.ladder.cutoff[body->rung];
    own->envelope[id] = o->envelope_cutoff ? (float)o->envelope_cutoff : cutoffs[id - 1];
    own->erosion[id] =
        (float)(o->erosion_cutoff
                    ? o->erosion_cutoff
                    : aptc_default_erosion(APTC_KMCN, own->envelope[id], body->concentration, 0));
    solutes += (double)body->size;
    atoms += (double)body->size / body->concentration;
  }
  if (count)
    o->cutoff = analysis->rule.link_cutoff = aptc_quantile(cutoffs, count, 0.5);
  analysis->phases =
      (aptc_phase_estimate){.second_phase = count > 0,
                            .matrix = analysis->specimen->features.zoning.zones->level,
                            .precipitate = solutes / atoms};
  return true;
}

static int feature_of(const aptc_feature_map *map, const aptc_body *body) {
  const aptc_whereabouts at = aptc_locate(map, body->centre);
  return aptc_feature_at(map, &at, aptc_half_axis(body->axes, false) / 2);
}

static void warn_of_giants(aptc_job *job, const aptc_analysis *analysis, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (2 * aptc_half_axis(analysis->own.bodies[i]->axes, true) >
        cbrt(analysis->specimen->volume)) {
      aptc_warn(job,
                "Cluster %zu is as long as the specimen is wide; it may be a boundary, a line or a "
                "region that was not recognised.",
                i + 1);
      return;
    }
}

bool aptc_report_own_cutoffs(aptc_job *job, const aptc_analysis *analysis, size_t rows,
                             const aptc_feature_measures *features) {
  const aptc_specimen *specimen = analysis->specimen;
  const aptc_body *const *bodies = analysis->own.bodies;
  double clusters[APTC_MOST_ZONES][2] = {{0}};
  aptc_table *table = job->rank ? NULL : aptc_add_table(job, "clusters", rows);
  COLUMN(APTC_REAL,
         bodies ? specimen->hierarchy.ladder.cutoff[bodies[row]->rung] : analysis->options.cutoff,
         "cutoff");
  COLUMN(APTC_REAL, bodies ? bodies[row]->matrix : analysis->phases.matrix, "matrix_concentration");
  COLUMN(APTC_INTEGER, bodies ? feature_of(&specimen->features, bodies[row]) : 0, "feature");
  if (bodies) {
    COLUMN(APTC_REAL,
           aptc_significance_of(aptc_log_chance_bodies(
               bodies[row]->score, analysis->selection.matrix_solutes, analysis->options.order)),
           "significance");
    warn_of_giants(job, analysis, rows);
  }
  const double *at_surface = table ? aptc_table_values(table, "surface") : NULL;
  for (size_t row = 0; at_surface && row < rows; row++) {
    const aptc_feature_map *map = &specimen->features;
    int zone = bodies ? map->zoning.zone[aptc_locate(map, bodies[row]->centre).voxel] : 0;
    clusters[zone][at_surface[row] != 0]++;
  }
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "adaptive", analysis->adaptive);
  aptc_put_text(job, summary, 0, "adaptive_reason", analysis->reason);
  return aptc_report_features(job, features, clusters);
}
