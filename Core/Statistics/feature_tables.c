#include "Statistics/feature_tables.h"

#include "Chemistry/channels.h"
#include "Support/report.h"

#include <omp.h>

/* A ridge's slab holds all of its excess, and has a half and a flank on each side of its middle.
 * What is "all" is with the clusters. */
enum {
  MEMBERS,
  HALF,
  FLANK = HALF + 2,
  ALL_OF_SLAB = FLANK + 2,
  ALL,
  RING,
  PARTS = RING + APTC_LINE_RINGS
};

static int feature_total(const aptc_feature_measures *m) {
  return m->map ? aptc_feature_count(m->map) : 0;
}

static size_t row_of(const aptc_feature_measures *m, int feature, int part) {
  return ((size_t)feature * PARTS + part) * m->census->chemistry.ion_count;
}

static void count_atom(const aptc_feature_measures *m, const aptc_whereabouts *at, bool clustered,
                       int64_t *counts) {
  const aptc_feature_map *map = m->map;
  counts[row_of(m, map->zone[at->voxel], ALL)]++;
  if (!at->patch)
    return;
  const aptc_ridge *ridge = at->ridge;
  const int feature = map->zone_count + at->patch->ridge;
  const int side = at->across >= 0 || ridge->kind == APTC_SURFACE;
  const bool slab = fabs(at->across) < ridge->slab;
  if (ridge->dimensions == 1 && !clustered)
    counts[row_of(m, feature, RING + (int)(at->across / ridge->reach * APTC_LINE_RINGS))]++;
  counts[row_of(m, feature, ALL_OF_SLAB)] += slab;
  counts[row_of(m, feature, (slab ? HALF : FLANK) + side)] += !clustered;
}

static void count_run(const aptc_feature_measures *m, int64_t first, aptc_labels labels,
                      uint16_t *feature_id, int64_t *restrict all_counts) {
  const aptc_feature_map *map = m->map;
  const aptc_block *block = map->block;
  uint32_t voxels[APTC_VOXEL_RUN];
  const int count = aptc_find_voxels(&map->field.frame, first, voxels);
  for (int64_t atom = first; atom < first + count; atom++) {
    if (!aptc_takes_part(block, atom))
      continue;
    int64_t *counts = all_counts + aptc_ion(block, atom);
    int feature;
    if (aptc_far_from_ridges(map, voxels[atom - first])) {
      feature = map->zone[voxels[atom - first]];
      counts[row_of(m, feature, ALL)]++;
    } else {
      double position[3];
      aptc_position(&block->atoms, atom, position);
      const aptc_whereabouts at = aptc_locate(map, position);
      feature = aptc_feature_at(map, &at, 0);
      count_atom(m, &at, labels.cluster[atom], counts);
    }
    feature *= !labels.cluster[atom];
    counts[row_of(m, feature, MEMBERS)]++;
    if (feature_id)
      feature_id[atom] = (uint16_t)feature;
  }
}

bool aptc_measure_features(aptc_job *job, aptc_feature_measures *m, aptc_labels labels,
                           uint16_t *feature_id) {
  const int features = feature_total(m), ions = m->census->chemistry.ion_count;
  const size_t size = row_of(m, features + 1, 0), stride = size + 8;
  m->counts = ZEROS(job, int64_t, stride * job->threads);
  m->ions = ZEROS(job, int64_t, ions);
  if (!aptc_ok(job) || !features)
    return aptc_ok(job);
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 256)
  for (int64_t first = 0; first < m->map->block->atoms.count; first += APTC_VOXEL_RUN)
    if (aptc_tick(job, (double)first / (double)m->map->block->atoms.count))
      count_run(m, first, labels, feature_id, m->counts + stride * omp_get_thread_num());
  for (int thread = 1; thread < job->threads; thread++)
    for (size_t i = 0; i < size; i++)
      m->counts[i] += m->counts[stride * thread + i];
  if (!aptc_sum(job, m->counts, size))
    return false;
  for (int feature = 1; feature <= features; feature++)
    for (int ion = 0; ion < ions; ion++)
      m->ions[ion] += m->counts[row_of(m, feature, MEMBERS) + ion];
  return true;
}

void aptc_feature_measures_free(aptc_feature_measures *measures) {
  aptc_free(measures->counts);
  aptc_free(measures->ions);
}

/* 2 for a sheet, 1 for a tube, and 0 for a region. */
static int dimensions(const aptc_feature_map *map, int feature) {
  const aptc_ridge *ridge = aptc_ridge_of(map, feature);
  return ridge ? ridge->dimensions : 0;
}

const int64_t *aptc_rings_of(const aptc_feature_measures *m, int feature, double *width) {
  if (dimensions(m->map, feature) != 1)
    return NULL;
  *width = m->map->field.frame.width * aptc_ridge_of(m->map, feature)->reach / APTC_LINE_RINGS;
  return m->counts + row_of(m, feature, RING);
}

/* What is counted: all ions, the solutes, or from 0 on the atoms of an element. */
enum { IONS = -2, SOLUTES };

static double count(const aptc_feature_measures *m, int feature, int part, int what) {
  const aptc_chemistry *chemistry = &m->census->chemistry;
  const int64_t *ions = m->counts + row_of(m, feature, part);
  int64_t sum = 0;
  for (int ion = 0; what < 0 && ion < chemistry->ion_count; ion++)
    sum += what == IONS || m->census->is_solute[ion] ? ions[ion] : 0;
  for (int i = 0; i < chemistry->term_count; i++)
    if (chemistry->terms[i].element == what)
      sum += chemistry->terms[i].count * ions[chemistry->terms[i].ion];
  return (double)sum;
}

static double volume_of(const aptc_feature_measures *m, int feature, int part) {
  return count(m, feature, part, IONS) * m->volume / (double)m->census->atom_total;
}

/* The area or the length. */
static double extent(const aptc_feature_measures *m, int feature, int wanted) {
  if (!wanted || dimensions(m->map, feature) != wanted)
    return NAN;
  return aptc_ridge_of(m->map, feature)->extent * pow(m->map->field.frame.width, wanted) *
         m->stretch;
}

/* Gibbs's excess or its error, with the dividing surface at the middle. */
static double excess(const aptc_feature_measures *m, int feature, int what, bool error) {
  double sum = 0, variance = 0, ions = 0;
  for (int side = 0; side < 2; side++) {
    double half = count(m, feature, HALF + side, IONS),
           found = count(m, feature, HALF + side, what);
    if (!half)
      continue;
    double beside = count(m, feature, FLANK + side, what);
    double flank = count(m, feature, FLANK + side, IONS), weight = half / flank;
    sum += found - weight * beside;
    variance +=
        found * fmax(1 - found / half, 0) + weight * weight * beside * fmax(1 - beside / flank, 0);
    ions += half;
  }
  return (error ? sqrt(variance) : sum) * count(m, feature, ALL_OF_SLAB, IONS) / ions /
         extent(m, feature, dimensions(m->map, feature)) / (m->efficiency ? m->efficiency : 1);
}

/* A cluster that the surface cuts counts as half. */
static double number_density(const aptc_feature_measures *m, const double clusters[2], int zone,
                             bool error) {
  double number = error ? sqrt(clusters[0] + clusters[1] / 4) : clusters[0] + clusters[1] / 2;
  return number / (feature_total(m) ? volume_of(m, zone, ALL) : m->volume) * 1e27;
}

static void report_places(aptc_job *job, const aptc_feature_measures *m, aptc_table *table) {
  static const char *const names[] = {"x_nm", "y_nm", "z_nm", "axis_x", "axis_y", "axis_z"};
  const size_t rows = feature_total(m);
  size_t boundaries = 0, boundary = 0;
  for (int feature = 1; feature <= (int)rows; feature++)
    boundaries += aptc_kind_of(m->map, feature) == APTC_BOUNDARY;
  double *probes = aptc_add_column(job, aptc_add_table(job, "probes", 8 * boundaries), APTC_REAL,
                                   "BoundaryProbes");
  for (int i = 0; i < 6; i++)
    COLUMN(APTC_REAL, NAN, "%s", names[i]);
  for (int feature = 1; probes && feature <= (int)rows; feature++) {
    if (!dimensions(m->map, feature))
      continue;
    const aptc_ridge_probe p = aptc_probe_ridge(m->map, aptc_ridge_of(m->map, feature));
    const aptc_vector a = aptc_moved(p.centre, p.axis, -p.reach);
    const aptc_vector b = aptc_moved(p.centre, p.axis, p.reach);
    const double place[6] = {p.centre.x, p.centre.y, p.centre.z, p.axis.x, p.axis.y, p.axis.z};
    const double cylinder[8] = {feature, a.x, a.y, a.z, b.x, b.y, b.z, p.radius};
    for (int i = 0; i < 6; i++)
      aptc_put(job, table, feature - 1, names[i], place[i]);
    if (aptc_kind_of(m->map, feature) == APTC_BOUNDARY)
      memcpy(probes + 8 * boundary++, cylinder, sizeof cylinder);
  }
}

static bool report_chemistry(aptc_job *job, const aptc_feature_measures *m, aptc_table *table) {
  const aptc_chemistry *chemistry = &m->census->chemistry;
  const size_t rows = feature_total(m), elements = chemistry->element_count;
  SCOPED double *split = NEW(job, double, rows * 3 * elements);
  for (size_t row = 0; split && row < rows; row++)
    aptc_split_ions(chemistry, m->counts + row_of(m, (int)row + 1, MEMBERS),
                    split + row * 3 * elements);
  for (size_t element = 0; split && element < elements; element++) {
    const char *name = chemistry->element_names[element];
    COLUMN(APTC_REAL, split[(row * 3 + 1) * elements + element], "%s_at_pct", name);
    COLUMN(APTC_REAL, split[(row * 3 + 2) * elements + element], "%s_at_pct_error", name);
    COLUMN(APTC_REAL, excess(m, (int)row + 1, (int)element, false), "%s_excess", name);
    COLUMN(APTC_REAL, excess(m, (int)row + 1, (int)element, true), "%s_excess_error", name);
  }
  return aptc_add_resolved(job, table, "", m->census, m->counts + row_of(m, rows > 0, MEMBERS),
                           row_of(m, 1, 0), 1);
}

bool aptc_report_features(aptc_job *job, const aptc_feature_measures *m,
                          double clusters[APTC_MOST_ZONES][2]) {
  static const char *const units[2][3] = {{"", "detected per nm", "detected per nm^2"},
                                          {"", "per nm", "per nm^2"}};
  const aptc_feature_map *map = m->map;
  const size_t rows = feature_total(m);
  aptc_table *table = aptc_add_table(job, "features", rows);
#define ID ((int)row + 1)
#define OF_ZONE(value) (aptc_ridge_of(map, ID) ? NAN : (value))
  COLUMN(APTC_INTEGER, ID, "id");
  TEXT_COLUMN(aptc_kind_name(aptc_kind_of(map, ID)), "kind");
  COLUMN(APTC_INTEGER, count(m, ID, MEMBERS, SOLUTES), "solutes");
  COLUMN(APTC_INTEGER, count(m, ID, MEMBERS, IONS), "atoms");
  COLUMN(APTC_REAL, count(m, ID, MEMBERS, SOLUTES) / count(m, ID, MEMBERS, IONS), "concentration");
  COLUMN(APTC_REAL, volume_of(m, ID, aptc_ridge_of(map, ID) ? MEMBERS : ALL), "volume_nm3");
  COLUMN(APTC_REAL, extent(m, ID, 2), "area_nm2");
  COLUMN(APTC_REAL, extent(m, ID, 1), "length_nm");
  COLUMN(APTC_REAL, excess(m, ID, SOLUTES, false), "excess");
  COLUMN(APTC_REAL, excess(m, ID, SOLUTES, true), "excess_error");
  TEXT_COLUMN(units[m->efficiency > 0][dimensions(map, ID)], "excess_unit");
  COLUMN(APTC_REAL, OF_ZONE(number_density(m, clusters[ID], ID, false)), "number_density_per_m3");
  COLUMN(APTC_REAL, OF_ZONE(number_density(m, clusters[ID], ID, true)),
         "number_density_error_per_m3");
  report_places(job, m, table);
  COLUMN(APTC_REAL,
         aptc_ridge_of(map, ID) ? aptc_ridge_of(map, ID)->evidence : map->step_scores[ID], "score");
  aptc_table *summary = aptc_add_table(job, "summary", 1);
  aptc_put_count(job, summary, 0, "features", (int64_t)rows);
  aptc_put(job, summary, 0, "base_number_density_per_m3", number_density(m, clusters[0], 0, false));
  aptc_put(job, summary, 0, "base_number_density_error_per_m3",
           number_density(m, clusters[0], 0, true));
  return report_chemistry(job, m, table);
}
