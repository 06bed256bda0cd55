#include "Statistics/statistics.h"

#include <gsl/gsl_eigen.h>

bool aptc_members_create(aptc_job *job, const aptc_survey *survey, const aptc_numbering *numbering,
                         aptc_labels labels, aptc_members *members) {
  const aptc_block *block = survey->grid->block;
  size_t clusters = numbering->count;
  SCOPED_BY(aptc_list_free) aptc_list list = {0};
  SCOPED uint64_t *marks = aptc_mark_members(job, block, labels.role);
  if (!marks || !aptc_list_marked(job, block, marks, &list))
    return false;
  *members =
      (aptc_members){clusters, ZEROS(job, size_t, clusters + 1), NEW(job, aptc_member, list.count),
                     aptc_allocate(job, clusters, sizeof *members->anchor, false)};
  SCOPED int64_t *anchor_bits = ZEROS(job, int64_t, 3 * clusters);
  SCOPED uint32_t *cluster_of = NEW(job, uint32_t, list.count);
  SCOPED uint32_t *ordered = NEW(job, uint32_t, list.count);
  if (!aptc_ok(job))
    return false;

  const uint32_t *atoms = list.items;
#pragma omp parallel for num_threads(job->threads)
  for (size_t i = 0; i < list.count; i++) {
    size_t cluster = cluster_of[i] = labels.cluster[atoms[i]] - 1;
    if (aptc_atom_key(block, atoms[i]) == numbering->clusters[cluster].first)
      memcpy(anchor_bits + 3 * cluster, aptc_point_of(block, atoms[i]).position,
             3 * sizeof(double));
  }
  if (!aptc_sum(job, anchor_bits, 3 * clusters))
    return false;
  memcpy(members->anchor, anchor_bits, clusters * sizeof *members->anchor);

  for (size_t i = 0; i < list.count; i++)
    members->start[cluster_of[i]]++;
  for (size_t cluster = 0; cluster < clusters; cluster++)
    members->start[cluster + 1] += members->start[cluster];
  for (size_t i = 0; i < list.count; i++)
    ordered[i] = (uint32_t)--members->start[cluster_of[i]];
#pragma omp parallel for num_threads(job->threads)
  for (size_t i = 0; i < list.count; i++) {
    aptc_member *member = &members->members[ordered[i]];
    double position[3];
    member->ion = (uint16_t)aptc_ion(block, atoms[i]);
    member->solute = survey->census->is_solute[member->ion];
    aptc_position(&block->atoms, atoms[i], position);
    aptc_separation(block, members->anchor[cluster_of[i]], position, member->offset);
  }
  return aptc_tick(job, 0.3);
}

void aptc_members_free(aptc_members *members) {
  aptc_free(members->start);
  aptc_free(members->members);
  aptc_free(members->anchor);
}

static bool belongs(const aptc_member *member, aptc_subset subset) {
  return subset == APTC_SOLUTES ? member->solute : subset == APTC_TOTAL || member->ion != 0;
}

/* The count, and then the three sums and six products, each in whole units and units of 2^-31. */
typedef struct {
  int64_t count, whole[9], fraction[9];
} moments;

static void add_moments(moments *sums, const double at[3]) {
  const double terms[9] = {at[0],         at[1],         at[2],
                           at[0] * at[0], at[0] * at[1], at[0] * at[2],
                           at[1] * at[1], at[1] * at[2], at[2] * at[2]};
  sums->count++;
  for (int i = 0; i < 9; i++) {
    double term = CLAMP(terms[i], -1e15, 1e15);
    int64_t whole = (int64_t)term;
    sums->whole[i] = (int64_t)((uint64_t)sums->whole[i] + (uint64_t)whole);
    sums->fraction[i] += (int64_t)((term - (double)whole) * 0x1p31);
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
static void locate(const aptc_shape *shape, const aptc_member *member, double at[2][3]) {
  for (int axis = 0; axis < 3; axis++)
    at[0][axis] = member->offset[axis] - shape->mean[axis];
  for (int axis = 0; axis < 3; axis++)
    at[1][axis] = at[0][0] * shape->axes[axis][0] + at[0][1] * shape->axes[axis][1] +
                  at[0][2] * shape->axes[axis][2];
}

static void finish_shapes(aptc_job *job, const aptc_members *members, aptc_subset subset,
                          const moments *sums, aptc_shape *shapes, double (*extents)[2][3]) {
  gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(3);
  if (!workspace)
    aptc_set_failure(job, APTC_NO_MEMORY, "There is no memory for the principal axes.");
#pragma omp for schedule(dynamic, 16)
  for (size_t cluster = 0; cluster < members->cluster_count; cluster++) {
    if (!workspace)
      continue;
    shape_from(&sums[cluster], workspace, &shapes[cluster]);
    for (size_t i = members->start[cluster]; i < members->start[cluster + 1]; i++) {
      double at[2][3];
      locate(&shapes[cluster], &members->members[i], at);
      for (int frame = 0; frame < 2 && belongs(&members->members[i], subset); frame++)
        for (int axis = 0; axis < 3; axis++)
          extents[cluster][frame][axis] =
              GREATER(extents[cluster][frame][axis], fabs(at[frame][axis]));
    }
  }
  gsl_eigen_symmv_free(workspace);
}

aptc_shape *aptc_measure_shapes(aptc_job *job, const aptc_block *block, const aptc_members *members,
                                aptc_subset subset) {
  size_t clusters = members->cluster_count;
  SCOPED moments *sums = ZEROS(job, moments, clusters);
  SCOPED double(*extents)[2][3] = aptc_allocate(job, clusters, sizeof *extents, true);
  if (!sums || !extents)
    return NULL;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 16)
  for (size_t cluster = 0; cluster < clusters; cluster++)
    for (size_t i = members->start[cluster]; i < members->start[cluster + 1]; i++)
      if (belongs(&members->members[i], subset))
        add_moments(&sums[cluster], members->members[i].offset);
  if (!aptc_sum(job, (int64_t *)sums, clusters * (sizeof *sums / sizeof(int64_t))))
    return NULL;
  aptc_shape *shapes = NEW(job, aptc_shape, clusters);
  if (!shapes)
    return NULL;
#pragma omp parallel num_threads(job->threads)
  finish_shapes(job, members, subset, sums, shapes, extents);
  if (!aptc_maximum_real(job, (double *)extents, 6 * clusters)) {
    aptc_free(shapes);
    return NULL;
  }
  for (size_t cluster = 0; cluster < clusters; cluster++) {
    aptc_shape *shape = &shapes[cluster];
    memcpy(shape->extent, extents[cluster], sizeof shape->extent);
    for (int axis = 0; axis < 3; axis++)
      shape->centre[axis] = members->anchor[cluster][axis] + shape->mean[axis];
    aptc_wrap(block, shape->centre);
  }
  return shapes;
}

/* The inner part is the ellipsoid of the solutes' own covariance, at 0.6 of the size that a
 * uniform one would have. Like the ranks, it does not change with the density. */
static bool is_inner(const aptc_shape *shape, const aptc_member *member) {
  double at[2][3], square = 0;
  locate(shape, member, at);
  for (int axis = 0; axis < 3; axis++)
    square += at[1][axis] * at[1][axis] / (shape->gyration[1][axis] * shape->gyration[1][axis]);
  return square <= 5 * 0.6 * 0.6;
}

int64_t *aptc_count_members(aptc_job *job, const aptc_members *members, int ion_count,
                            const aptc_shape *shapes) {
  size_t clusters = members->cluster_count;
  int64_t *counts = ZEROS(job, int64_t, clusters * ion_count);
  if (!counts)
    return NULL;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 16)
  for (size_t cluster = 0; cluster < clusters; cluster++)
    for (size_t i = members->start[cluster]; i < members->start[cluster + 1]; i++)
      counts[cluster * ion_count + members->members[i].ion] +=
          !shapes || is_inner(&shapes[cluster], &members->members[i]);
  if (aptc_sum(job, counts, clusters * ion_count))
    return counts;
  aptc_free(counts);
  return NULL;
}
