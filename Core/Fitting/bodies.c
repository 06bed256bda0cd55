#include "Fitting/members.h"

#include <gsl/gsl_eigen.h>

static const double stray_share = 0.004; /* of the concentration in its core */

typedef struct {
  double at[3][3];
} matrix;

static matrix product(const matrix *a, const matrix *b) {
  matrix p;
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++)
      p.at[i][j] =
          a->at[i][0] * b->at[0][j] + a->at[i][1] * b->at[1][j] + a->at[i][2] * b->at[2][j];
  return p;
}

static matrix transposed(const matrix *a) {
  matrix t;
  for (int i = 0; i < 9; i++)
    t.at[i / 3][i % 3] = a->at[i % 3][i / 3];
  return t;
}

static matrix between(const matrix *left, const matrix *middle, const matrix *right) {
  const matrix half = product(middle, right);
  return product(left, &half);
}

void aptc_diagonalise(aptc_job *job, double m[3][3], double values[3], double vectors[3][3]) {
  gsl_matrix_view entries = gsl_matrix_view_array(m[0], 3, 3);
  gsl_matrix_view columns = gsl_matrix_view_array(vectors[0], 3, 3);
  gsl_vector_view diagonal = gsl_vector_view_array(values, 3);
  gsl_eigen_symmv_workspace *workspace = gsl_eigen_symmv_alloc(3);
  gsl_matrix_set_identity(&columns.matrix);
  gsl_vector_set_all(&diagonal.vector, 1);
  if (!workspace)
    aptc_set_failure(job, APTC_NO_MEMORY, "There is no memory for the axes of the blur.");
  else if (isfinite(m[0][0] + m[1][1] + m[2][2])) /* GSL would never return */
    gsl_eigen_symmv(&entries.matrix, &diagonal.vector, &columns.matrix, workspace);
  gsl_eigen_symmv_free(workspace);
  gsl_matrix_transpose(&columns.matrix);
}

void aptc_blur_parts(const aptc_fit *fit, double parts[BLURS][3][3]) {
  aptc_vector across[2];
  aptc_perpendiculars(fit->axis, across);
  const double a[3] = {across[0].x, across[0].y, across[0].z};
  const double b[3] = {across[1].x, across[1].y, across[1].z};
  const double n[3] = {fit->axis.x, fit->axis.y, fit->axis.z}, wide = fit->blur[0];
  for (int i = 0; i < 3; i++)
    for (int j = 0; j < 3; j++) {
      parts[0][i][j] = wide * (a[i] * a[j] + b[i] * b[j]);
      parts[1][i][j] = fit->blur[1] * n[i] * n[j];
      parts[2][i][j] = wide * (a[i] * a[j] - b[i] * b[j]);
      parts[3][i][j] = wide * (a[i] * b[j] + b[i] * a[j]);
      parts[4][i][j] = wide * (a[i] * n[j] + n[i] * a[j]);
      parts[5][i][j] = wide * (b[i] * n[j] + n[i] * b[j]);
    }
}

static void put_symmetric(const matrix *m, double *effects) {
  for (int a = 0; a < 3; a++) {
    effects[a] = m->at[a][a];
    effects[3 + a] = m->at[(a + 1) % 3][(a + 2) % 3] + m->at[(a + 2) % 3][(a + 1) % 3];
  }
}

/* `shears` has what each shear parameter adds to its entry, and `unshear` undoes them all. */
static void put_shape_effects(const matrix *turn, const double shears[3], const matrix *unshear,
                              aptc_shaped *s) {
  const matrix unturn = transposed(turn), back = product(unshear, &unturn);
  for (int k = 0; k < SHEAR - SHAPE; k++) {
    const double *mode = aptc_shape_modes[k];
    const matrix strain =
        between(turn, &(matrix){{{-mode[0]}, {0, -mode[1]}, {0, 0, -mode[2]}}}, &unturn);
    put_symmetric(&strain, s->effects[SHAPE + k] + BY_STRAIN);
  }
  for (int k = 0; k < 3; k++) {
    matrix change = {0};
    change.at[k == 0][k == 2 ? 1 : 2] = -shears[k];
    const matrix strain = between(turn, &change, &back);
    put_symmetric(&strain, s->effects[SHEAR + k] + BY_STRAIN);
  }
}

/* Fills in the blur's variances, and the turn into their frame. A cylinder keeps its own `axis`,
 * which comes last, and what the blur mixes between that and the others is left out. */
static void find_frame(aptc_job *job, matrix whole, int axis, double blur[3], matrix *turn) {
  for (int other = 0; axis >= 0 && other < 3; other++)
    if (other != axis)
      whole.at[axis][other] = whole.at[other][axis] = 0;
  double values[3], vectors[3][3];
  aptc_diagonalise(job, whole.at, values, vectors);
  int last = 2;
  for (int a = 0; axis >= 0 && a < 2; a++)
    last = fabs(vectors[a][axis]) > fabs(vectors[last][axis]) ? a : last;
  for (int a = 0; a < 3; a++) {
    blur[a] = values[(last + 1 + a) % 3];
    memcpy(turn->at[a], vectors[(last + 1 + a) % 3], sizeof *vectors);
  }
}

/* The thinnest for discs and the longest for rods, or -1. */
static int cylinder_axis(const aptc_population_fit *p) {
  return !p->straight ? -1 : p->flatness > sqrt(3) * p->elongation ? 0 : 2;
}

void aptc_shape_member(aptc_job *job, const aptc_fit *fit, const aptc_fit_member *m,
                       const double own[OWN], aptc_shaped *s) {
  const aptc_population_fit *p = &fit->populations[m->counted->population];
  const double packing = p->packing;
  const double content = exp(own[CONTENT]), contrast = aptc_contrast(content, m->counted->matrix);
  const double atoms = exp(3 * own[SIZE]) / contrast;
  *s = (aptc_shaped){.density = fmax(m->room_atoms - atoms * (1 - 1 / packing), m->room_atoms / 3) /
                                m->room};
  s->volume = atoms / packing / s->density;

  const double radius = cbrt(3 * s->volume / (4 * M_PI));
  matrix axes, parts[BLURS], turn;
  const int axis = cylinder_axis(p);
  double halves[3], blur[3];
  for (int a = 0; a < 3; a++) {
    halves[a] =
        radius * exp(own[SHAPE] * aptc_shape_modes[0][a] + own[SHAPE + 1] * aptc_shape_modes[1][a]);
    /* A cylinder has the volume of the ellipsoid, and the ratios of its variances. */
    halves[a] *= axis < 0 ? 1 : a == axis ? cbrt(0.5) : sqrt(4.0 / 3) * cbrt(0.5);
    for (int b = 0; b < 3; b++)
      axes.at[a][b] = m->outline->shape->axes[a][b] / halves[a];
  }
  /* Each axis is sheared along the longer ones alone, which tilts a plate and keeps the volume. The
   * parameters are angles, so that their priors do not favour a thickness. */
  const double shears[3] = {M_SQRT2 * halves[2] / halves[1], M_SQRT2 * halves[2] / halves[0],
                            M_SQRT2 * halves[1] / halves[0]};
  const double yz = shears[0] * own[SHEAR], xz = shears[1] * own[SHEAR + 1],
               xy = shears[2] * own[SHEAR + 2];
  const matrix shear = {{{1, -xy, -xz}, {0, 1, -yz}, {0, 0, 1}}};
  const matrix unshear = {{{1, xy, xz + xy * yz}, {0, 1, yz}, {0, 0, 1}}};
  aptc_blur_parts(fit, (double(*)[3][3])parts);
  matrix map = product(&shear, &axes), reverse = transposed(&map), whole;
  for (int i = 0; i < 9; i++)
    whole.at[i / 3][i % 3] = parts[0].at[i / 3][i % 3] + parts[1].at[i / 3][i % 3];
  find_frame(job, between(&map, &whole, &reverse), axis, blur, &turn);
  map = product(&turn, &map);
  reverse = transposed(&map);
  const matrix turned = product(&turn, &shear);

  aptc_unit_body *e = &s->body;
  *e = (aptc_unit_body){.matrix = (float)m->counted->matrix,
                        (float)contrast,
                        (float)packing,
                        (float)(stray_share * m->counted->core),
                        p->straight,
                        axis == 0};
  for (int a = 0; a < 3; a++) {
    double shift = 0;
    for (int k = 0; k < 3; k++) {
      const double effect = -turned.at[a][k] * m->outline->half[k] / halves[k];
      s->effects[SHIFT + k][BY_SHIFT + a] = effect;
      shift += effect * own[SHIFT + k];
      e->map[a][k] = (float)map.at[a][k];
    }
    e->shift[a] = (float)shift;
    e->blur[a] = (float)CLAMP(blur[a], 1e-6, 100);
    e->seen[a] = (!p->straight ? 1 : a < 2 ? 5.0F / 4 : 5.0F / 3) + 5 * e->blur[a];
    s->effects[SIZE][BY_STRAIN + a] = -1;
    s->effects[CONTENT][BY_STRAIN + a] = content / contrast / 3;
  }
  s->effects[CONTENT][BY_CONTRAST] = content;
  put_shape_effects(&turn, shears, &unshear, s);
  for (int k = 0; k < BLURS; k++) {
    const matrix seen = between(&map, &parts[k], &reverse);
    put_symmetric(&seen, s->effects[BLUR + k] + BY_BLUR);
  }
}
