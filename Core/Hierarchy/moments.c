/* A uniform ellipsoid has half-axes of sqrt(5) standard deviations. */
#include "Hierarchy/moments.h"

#include "Theory/evidence.h"

#include <gsl/gsl_eigen.h>

/* Few solutes are never round, so their covariance is drawn toward a sphere's, as if by so many. */
static const double roundness = 12;

double aptc_score_moments(const aptc_moments *m, aptc_vector covariance[3]) {
  double v[3][3], mean = 0, trust = m->count / (m->count + roundness);
  for (int i = 0; i < 3; i++) {
    for (int j = 0; j <= i; j++)
      v[i][j] = v[j][i] = (m->second[i][j] - m->first[i] * m->first[j] / m->count) / (m->count - 1);
    mean += v[i][i] / 3;
  }
  for (int i = 0; i < 3; i++) {
    for (int j = 0; j < 3; j++)
      v[i][j] = trust * v[i][j] + (i == j) * ((1 - trust) * mean + 1e-6);
    covariance[i] = aptc_vector_at(v[i]);
  }
  double determinant = aptc_dot(covariance[0], aptc_cross(covariance[1], covariance[2]));
  double volume = 4 * M_PI / 3 * sqrt(125 * GREATER(determinant, 0));
  /* The room holds where atoms are denser than the voxels can tell. */
  double atoms = GREATER(volume * m->density / m->count, GREATER(m->room, m->count));
  return aptc_enrichment(m->count, atoms, m->matrix / m->count);
}

void aptc_find_axes(aptc_job *job, aptc_vector rows[3]) {
  double entries[9], vectors[9], variances[3];
  for (size_t i = 0; i < 3; i++) {
    entries[3 * i] = rows[i].x;
    entries[3 * i + 1] = rows[i].y;
    entries[3 * i + 2] = rows[i].z;
  }
  gsl_matrix_view matrix = gsl_matrix_view_array(entries, 3, 3);
  gsl_matrix_view columns = gsl_matrix_view_array(vectors, 3, 3);
  gsl_vector_view values = gsl_vector_view_array(variances, 3);
  gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(3);
  if (!workspace) {
    aptc_set_failure(job, APTC_NO_MEMORY, "There is no memory for the axes of a cluster.");
    return;
  }
  gsl_eigen_symmv(&matrix.matrix, &values.vector, &columns.matrix, workspace);
  gsl_eigen_symmv_free(workspace);
  for (int i = 0; i < 3; i++)
    rows[i] = aptc_scaled((aptc_vector){vectors[i], vectors[3 + i], vectors[6 + i]},
                          1 / sqrt(5 * fmax(variances[i], 1e-6)));
}
