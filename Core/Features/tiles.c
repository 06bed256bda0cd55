#include "Features/tiles.h"

#include "Theory/evidence.h"

enum { COLUMNS = 7 };
static const double flanks[2] = {2.5, 3.5}; /* where a sheet that is narrow enough has ended */

aptc_vector aptc_way_in_tile(const aptc_tile *tile, int number) {
  static const double cosines[6] = {1, 0.5, -0.5, -1, -0.5, 0.5};
  const double sine = number % 3 ? (number < 3 ? 1 : -1) * sqrt(0.75) : 0;
  return aptc_moved(aptc_scaled(tile->across, cosines[number]),
                    aptc_cross(tile->patch.axis, tile->across), sine);
}

void aptc_tilt_tile(aptc_tile *tile, aptc_vector normal) {
  tile->patch.axis = normal = aptc_unit(normal);
  tile->across = aptc_unit(aptc_moved(tile->across, normal, -aptc_dot(tile->across, normal)));
}

static void find_columns(const aptc_picture *p, const aptc_tile *tile, aptc_vector *columns) {
  for (int i = 0; i < 6; i++)
    columns[i] =
        aptc_moved(tile->patch.centre, aptc_way_in_tile(tile, i), aptc_column_spacing * p->scale);
  columns[6] = tile->patch.centre;
}

static void rank_layer(const aptc_picture *p, int sign, const aptc_vector *columns,
                       aptc_vector normal, double height, aptc_ranking *ranking) {
  for (int i = 0; i < COLUMNS; i++) {
    const aptc_sample sample = aptc_sample_at(p, aptc_moved(columns[i], normal, height * p->scale));
    aptc_rank(ranking, (float)sign * sample.concentration);
  }
}

void aptc_centre_tile(const aptc_picture *p, int sign, aptc_tile *tile) {
  enum { REACH = 4 };
  aptc_vector columns[COLUMNS];
  double layers[2 * REACH + 1], fits[3];
  find_columns(p, tile, columns);
  for (int i = 0; i <= 2 * REACH; i++) {
    aptc_ranking ranking = {0};
    rank_layer(p, sign, columns, tile->patch.axis, i - REACH, &ranking);
    layers[i] = aptc_middle_of(&ranking);
  }
  const bool flanked = !isnan(layers[0] + layers[2 * REACH]);
  for (int i = 0; i < 3; i++) {
    const double *at = layers + REACH + i - 1;
    fits[i] = at[0] + (flanked ? (at[-1] + at[1] - at[-3] - at[3]) / 2 : 0);
  }
  /* Between unlike grains the step has a slope of its own, which would draw it into the richer. */
  const double step = flanked ? (layers[7] + layers[8] - layers[0] - layers[1]) / 2 : 0;
  const double slope = (fits[2] - fits[0]) / 2 - 0.65 * step,
               bend = 2 * fits[1] - fits[0] - fits[2];
  if (isnan(bend) || !slope)
    return;
  const double shift = slope / fmax(bend, fabs(slope));
  tile->patch.centre = aptc_moved(tile->patch.centre, tile->patch.axis, shift * p->scale);
}

/* `sides` are the flanks; a column must beat the richer, so that the edge of a grain is no sheet.
 * It must do so by a `ratio` of the odds. */
static void judge(const aptc_picture *p, int sign, const aptc_vector *columns,
                  const aptc_ranking sides[2], double ratio, aptc_tile *tile) {
  const double base = fmax(aptc_middle_of(&sides[0]), aptc_middle_of(&sides[1]));
  aptc_ranking core = {0};
  aptc_sample samples[COLUMNS] = {{0}};
  for (int i = 0; i < COLUMNS && !isnan(base); i++) {
    const aptc_sample sample = samples[core.count] = aptc_sample_at(p, columns[i]);
    aptc_rank(&core, (float)sign * sample.concentration);
  }
  tile->level = aptc_middle_of(&core);
  tile->patch.contrast = (float)(tile->level - base);
  tile->verdict = APTC_EMPTY;
  if (isnan(tile->level))
    return;
  /* Clusters show in the richest of the flanks' samples, and in what the richest column has beyond
   * the others, as far as that is no noise. */
  const double noise = aptc_noise_of(p, (aptc_sample){samples[0].atoms, (float)fabs(tile->level)});
  const double surplus = fmax(core.values[core.count - 1] - tile->level - 2 * noise, 0);
  double clutter = base;
  for (const aptc_ranking *side = sides; side < sides + 2; side++)
    if (side->count >= 3)
      clutter =
          fmax(clutter, side->values[side->count - 3] -
                            aptc_noise_of(p, (aptc_sample){samples[0].atoms, (float)fabs(base)}));
  const double beaten = aptc_richer(sign * base, ratio);
  const double with_tail =
      aptc_richer(CLAMP(sign * (clutter + aptc_cluster_tail * surplus), 0, 1), ratio);
  double against_matrix = 0, against_cluster = 0;
  for (int i = 0; i < core.count; i++) {
    against_matrix +=
        aptc_evidence_of(sign * aptc_score_of(p, samples[i], beaten), aptc_faintest_sheet);
    against_cluster +=
        aptc_evidence_of(sign * aptc_score_of(p, samples[i], with_tail), aptc_faintest_sheet);
  }
  tile->verdict = against_matrix > 0 ? APTC_PRESENT : APTC_ABSENT;
  tile->evidence =
      LESSER(sides[0].count, sides[1].count) < 3
          ? 0
          : fmax(against_cluster / COLUMNS - aptc_price_of_tile, -aptc_faintest_sheet / 2);
}

void aptc_judge_tile(const aptc_picture *p, int sign, aptc_tile *tile) {
  aptc_vector columns[COLUMNS];
  aptc_ranking sides[2] = {{0}};
  find_columns(p, tile, columns);
  for (int i = 0; i < 4; i++)
    rank_layer(p, sign, columns, tile->patch.axis, i % 2 ? flanks[i / 2] : -flanks[i / 2],
               &sides[i % 2]);
  judge(p, sign, columns, sides, 1, tile);
}

/* How far along the inward normal the atoms first become dense enough to be seen, or NaN. */
static double find_surface(const aptc_picture *whole, aptc_vector column, aptc_vector inward) {
  enum { REACH = 3 };
  const double edge = 2 * whole->least;
  double before = 0;
  for (int step = -REACH; step <= REACH; step++) {
    const double atoms =
        aptc_sample_at(whole, aptc_moved(column, inward, step * whole->scale)).atoms;
    if (atoms > edge)
      return step > -REACH ? (step - (atoms - edge) / (atoms - before)) * whole->scale : NAN;
    before = atoms;
  }
  return NAN;
}

/* A skin must be clearly richer than what lies under it: any slope of the matrix ends at some
 * surface. */
void aptc_judge_skin_tile(const aptc_picture *whole, const aptc_picture *p, aptc_tile *tile) {
  aptc_vector columns[COLUMNS], slope = {0};
  double depths[COLUMNS];
  tile->verdict = APTC_EMPTY;
  find_columns(p, tile, columns);
  for (int i = 0; i < COLUMNS; i++) {
    depths[i] = find_surface(whole, columns[i], tile->patch.axis);
    columns[i] = aptc_moved(columns[i], tile->patch.axis, isnan(depths[i]) ? 0 : depths[i]);
  }
  if (isnan(depths[6]))
    return;
  for (int i = 0; i < 3; i++)
    if (!isnan(depths[i] + depths[i + 3]))
      slope = aptc_moved(slope, aptc_way_in_tile(tile, i),
                         (depths[i] - depths[i + 3]) / (3 * aptc_column_spacing * p->scale));
  tile->patch.centre = columns[6];
  aptc_tilt_tile(tile, aptc_minus(tile->patch.axis, slope));
  aptc_ranking inside = {0};
  for (int i = 0; i < 2; i++)
    rank_layer(p, 1, columns, tile->patch.axis, flanks[i] + 1, &inside);
  judge(p, 1, columns, (aptc_ranking[]){inside, inside}, aptc_least_contrast, tile);
}
