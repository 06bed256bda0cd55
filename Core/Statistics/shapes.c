#include "Statistics/statistics.h"

#include <gsl/gsl_eigen.h>

static bool belongs(const aptc_member *member, aptc_subset subset) {
  return subset == APTC_SOLUTES ? member->solute : subset == APTC_TOTAL || member->ion != 0;
}

/* The count, and then the three sums and six products, each in whole units and units of 2^-31. */
typedef struct {
  int64_t count, whole[9], fraction[9];
} moments;

APTC_INLINE moments moments_of(const double at[3]) {
  const double terms[9] = {at[0],         at[1],         at[2],
                           at[0] * at[0], at[0] * at[1], at[0] * at[2],
                           at[1] * at[1], at[1] * at[2], at[2] * at[2]};
  moments own = {.count = 1};
  for (int i = 0; i < 9; i++) {
    const double term = CLAMP(terms[i], -1e15, 1e15);
    own.whole[i] = (int64_t)term;
    own.fraction[i] = (int64_t)((term - (double)own.whole[i]) * 0x1p31);
  }
  return own;
}

APTC_INLINE void add_moments(moments *sums, const moments *more) {
  sums->count += more->count;
  for (int i = 0; i < 9; i++) {
    sums->whole[i] = (int64_t)((uint64_t)sums->whole[i] + (uint64_t)more->whole[i]);
    sums->fraction[i] += more->fraction[i];
  }
}

static void shape_from(const moments *sums, gsl_eigen_symmv_workspace *workspace,
                       aptc_shape *shape) {
  static const int product[3][3] = {{3, 4, 5}, {4, 6, 7}, {5, 7, 8}};
  double mean[9], covariance[3][3], variances[3], vectors[3][3];
  shape->count = (double)sums->count;
  for (int i = 0; i < 9; i++)
    mean[i] = ((double)sums->whole[i] + (double)sums->fraction[i] * 0x1p-31) / shape->count;
  for (int a = 0; a < 3; a++) {
    for (int b = 0; b < 3; b++)
      covariance[a][b] = mean[product[a][b]] - mean[a] * mean[b];
    shape->mean[a] = mean[a];
    shape->gyration[0][a] = sqrt(fmax(covariance[a][a], 0));
  }
  gsl_matrix_view matrix = gsl_matrix_view_array(covariance[0], 3, 3);
  gsl_matrix_view columns = gsl_matrix_view_array(vectors[0], 3, 3);
  gsl_vector_view values = gsl_vector_view_array(variances, 3);
  gsl_eigen_symmv(&matrix.matrix, &values.vector, &columns.matrix, workspace);
  gsl_eigen_symmv_sort(&values.vector, &columns.matrix, GSL_EIGEN_SORT_VAL_ASC);
  for (int a = 0; a < 3; a++) {
    /* Below the sums' own rounding, the cluster is flat. */
    shape->gyration[1][a] = variances[a] > 1e-8 ? sqrt(variances[a]) : 0;
    for (int b = 0; b < 3; b++)
      shape->axes[a][b] = vectors[b][a];
  }
}

/* A member's place from the centre, along x, y and z and along the principal axes. */
APTC_INLINE void locate(const aptc_shape *shape, const double offset[3], double at[2][3]) {
  for (int axis = 0; axis < 3; axis++)
    at[0][axis] = offset[axis] - shape->mean[axis];
  for (int axis = 0; axis < 3; axis++)
    at[1][axis] = at[0][0] * shape->axes[axis][0] + at[0][1] * shape->axes[axis][1] +
                  at[0][2] * shape->axes[axis][2];
}

/* The inner part is the ellipsoid of the solutes' own covariance, at 0.6 of the size that a
 * uniform one would have. Like the ranks, it does not change with the density. */
APTC_INLINE bool is_inner(const aptc_shape *shape, const double along[3]) {
  double square = 0;
  for (int axis = 0; axis < 3; axis++)
    square += along[axis] * along[axis] / (shape->gyration[1][axis] * shape->gyration[1][axis]);
  return square <= 5 * 0.6 * 0.6;
}

/* Its sums and extents are by cluster, and then by subset. */
typedef struct {
  aptc_job *job;
  const aptc_members *members;
  int subsets, ion_count;
  aptc_measures *measures;
  moments *sums;
  double (*extents)[2][3];
} survey;

static void add_up(const survey *s, size_t cluster) {
  const aptc_members *all = s->members;
  for (size_t i = all->start[cluster]; i < all->start[cluster + 1]; i++) {
    double offset[3];
    aptc_member_offset(all, cluster, i, offset);
    const moments own = moments_of(offset);
    for (int subset = 0; subset < s->subsets; subset++)
      if (belongs(&all->members[i], subset))
        add_moments(&s->sums[cluster * s->subsets + subset], &own);
    s->measures->ions[cluster * s->ion_count + all->members[i].ion]++;
  }
}

static void place_members(const survey *s, size_t cluster) {
  const aptc_members *all = s->members;
  for (size_t i = all->start[cluster]; i < all->start[cluster + 1]; i++) {
    double offset[3], at[2][3];
    aptc_member_offset(all, cluster, i, offset);
    for (int subset = 0; subset < s->subsets; subset++) {
      const aptc_shape *shape = &s->measures->shapes[subset][cluster];
      double(*extent)[3] = s->extents[cluster * s->subsets + subset];
      locate(shape, offset, at);
      if (subset == APTC_SOLUTES)
        s->measures->inner_ions[cluster * s->ion_count + all->members[i].ion] +=
            is_inner(shape, at[1]);
      for (int frame = 0; frame < 2 && belongs(&all->members[i], subset); frame++)
        for (int axis = 0; axis < 3; axis++)
          extent[frame][axis] = GREATER(extent[frame][axis], fabs(at[frame][axis]));
    }
  }
}

static void find_shapes(const survey *s) {
  gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(3);
  if (!workspace)
    aptc_set_failure(s->job, APTC_NO_MEMORY, "There is no memory for the principal axes.");
#pragma omp for schedule(dynamic, 16)
  for (size_t cluster = 0; cluster < s->members->cluster_count; cluster++) {
    if (!workspace)
      continue;
    for (int subset = 0; subset < s->subsets; subset++)
      shape_from(&s->sums[cluster * s->subsets + subset], workspace,
                 &s->measures->shapes[subset][cluster]);
    place_members(s, cluster);
  }
  gsl_eigen_symmv_free(workspace);
}

bool aptc_measure_shapes(aptc_job *job, const aptc_members *members, aptc_subset last,
                         int ion_count, aptc_measures *m) {
  const int subsets = (int)last + 1;
  const size_t clusters = m->count = members->cluster_count, shapes = clusters * subsets;
  for (int subset = 0; subset <= APTC_TOTAL; subset++)
    m->shapes[subset] = subset < subsets ? NEW(job, aptc_shape, clusters) : m->shapes[last];
  m->ions = ZEROS(job, int64_t, clusters * ion_count);
  m->inner_ions = ZEROS(job, int64_t, clusters * ion_count);
  SCOPED moments *sums = ZEROS(job, moments, shapes);
  SCOPED double(*extents)[2][3] = aptc_allocate(job, shapes, sizeof *extents, true);
  if (!aptc_ok(job))
    return false;
  const survey s = {job, members, subsets, ion_count, m, sums, extents};
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 16)
  for (size_t cluster = 0; cluster < clusters; cluster++)
    add_up(&s, cluster);
  if (!aptc_sum(job, (int64_t *)sums, shapes * (sizeof *sums / sizeof(int64_t))) ||
      !aptc_sum(job, m->ions, clusters * ion_count) || !aptc_tick(job, 0.3))
    return false;
#pragma omp parallel num_threads(job->threads)
  find_shapes(&s);
  if (!aptc_maximum_real(job, (double *)extents, 6 * shapes) ||
      !aptc_sum(job, m->inner_ions, clusters * ion_count))
    return false;
  for (size_t i = 0; i < shapes; i++) {
    aptc_shape *shape = &m->shapes[i % subsets][i / subsets];
    memcpy(shape->extent, extents[i], sizeof shape->extent);
    for (int axis = 0; axis < 3; axis++)
      shape->centre[axis] = members->anchor[i / subsets][axis] + shape->mean[axis];
    aptc_wrap(members->block, shape->centre);
  }
  return true;
}
