/* Random sequential placement, the largest first, so that not even the shells overlap. */
#include "Simulation/precipitates.h"

#include "Support/random.h"

#include <gsl/gsl_randist.h>
#include <math.h>

/* Such placement jams when spheres fill 0.38 of space. */
static const double jammed = 0.38;
/* With no solute in the matrix the shares fix no amount; all of them then fill this much. */
static const double filled_without_matrix = 0.1;

/* A population, with a grid that finds its members near a point. */
typedef struct {
  double negative_radius; /* to sort by */
  aptc_precipitate model;
  double count;
  int cells[3];
  uint32_t *first; /* by cell: a precipitate, plus one */
} population;

static double outer_volume(const aptc_precipitate *p) {
  return 4 * M_PI / 3 * (p->across + 1) * (p->across + 1) * (p->along + 1);
}

/* Eq. 17: population j has share_j S / n_j members, and the matrix that they leave has the rest
 * of the S solutes. Returns the share of the box that they fill. */
static double plan(const aptc_alloy_options *o, population *populations) {
  double box = (double)o->cells[0] * o->cells[1] * o->cells[2];
  double matrix_density = 4 * o->detection_efficiency * o->matrix_concentration;
  double shares = 0, volume_per_solute = 0, filled = 0;
  for (int j = 0; j < o->population_count; j++) {
    const aptc_population *given = &o->populations[j];
    double volume = given->size / (4 * o->detection_efficiency * given->concentration);
    double across = cbrt(3 * volume / (4 * M_PI * given->aspect_ratio));
    aptc_precipitate model = {.across = across,
                              .along = across * given->aspect_ratio,
                              .concentration = given->concentration};
    populations[j] = (population){.negative_radius = -aptc_outer_radius(&model), .model = model};
    shares += given->share;
    volume_per_solute += given->share * outer_volume(&model) / given->size;
  }
  double solutes = matrix_density > 0
                       ? matrix_density * box / (1 - shares + matrix_density * volume_per_solute)
                       : filled_without_matrix * shares * box / volume_per_solute;
  for (int j = 0; j < o->population_count; j++) {
    const aptc_population *given = &o->populations[j];
    populations[j].count =
        given->share > 0 ? fmax(1, rint(given->share * solutes / given->size)) : 0;
    filled += populations[j].count * outer_volume(&populations[j].model) / box;
  }
  return filled;
}

/* Perram and Wertheim's contact function: two ellipsoids are apart if it reaches 1 anywhere. */
static bool apart(const aptc_precipitate *p, const aptc_precipitate *q, const double r[3]) {
  double distance = sqrt(r[0] * r[0] + r[1] * r[1] + r[2] * r[2]);
  if (distance >= aptc_outer_radius(p) + aptc_outer_radius(q))
    return true;
  if (distance < fmin(p->across, p->along) + fmin(q->across, q->along) + 2)
    return false;
  for (int step = 1; step < 16; step++) {
    double weight[2] = {1 - step / 16.0, step / 16.0}, m[3][3] = {{0}}, form = 0, determinant = 0;
    for (int which = 0; which < 2; which++) {
      const aptc_precipitate *s = which ? q : p;
      double a = (s->across + 1) * (s->across + 1), c = (s->along + 1) * (s->along + 1);
      for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++)
          m[i][j] += weight[which] * (a * (i == j) + (c - a) * s->axis[i] * s->axis[j]);
    }
    for (int i = 0; i < 3; i++)
      for (int j = 0; j < 3; j++) {
        double cofactor = m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
                          m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
        form += r[i] * cofactor * r[j];
        determinant += i == 0 ? m[i][j] * cofactor : 0;
      }
    if (weight[0] * weight[1] * form >= determinant)
      return true;
  }
  return false;
}

typedef struct {
  const int *box;
  aptc_precipitate *placed;
  uint32_t *next; /* in the same cell, plus one */
} packing;

static bool clear_of(const packing *pack, const population *others, const aptc_precipitate *p) {
  for (int code = 0; code < 27; code++) {
    const int step[3] = {code % 3 - 1, code / 3 % 3 - 1, code / 9 - 1};
    size_t cell = 0;
    double shift[3];
    for (int axis = 0; axis < 3; axis++) {
      int cells = others->cells[axis];
      int at = (int)(p->centre[axis] / pack->box[axis] * cells) + step[axis];
      shift[axis] = pack->box[axis] * ((at >= cells) - (at < 0));
      cell = cell * cells + (at + cells) % cells;
    }
    for (uint32_t link = others->first[cell]; link; link = pack->next[link - 1]) {
      const aptc_precipitate *q = &pack->placed[link - 1];
      double r[3];
      for (int axis = 0; axis < 3; axis++)
        r[axis] = q->centre[axis] + shift[axis] - p->centre[axis];
      if (!apart(p, q, r))
        return false;
    }
  }
  return true;
}

static bool place_population(aptc_job *job, const packing *pack, population *populations,
                             int number, gsl_rng *random, uint32_t *placed) {
  population *own = &populations[number];
  const int *box = pack->box;
  double width =
      fmax(-2 * own->negative_radius, cbrt((double)box[0] * box[1] * box[2] / own->count));
  for (int axis = 0; axis < 3; axis++)
    own->cells[axis] = (int)fmax(1, box[axis] / width);
  own->first = ZEROS(job, uint32_t, (size_t)own->cells[0] * own->cells[1] * own->cells[2]);
  int64_t tries_left = 40 * (int64_t)own->count + 100000;
  for (uint32_t end = *placed + (uint32_t)own->count; own->first && *placed < end; tries_left--) {
    if (tries_left % 4096 == 0 && (!tries_left || !aptc_poll(job)))
      return false;
    aptc_precipitate p = own->model;
    size_t cell = 0;
    for (int axis = 0; axis < 3; axis++) {
      p.centre[axis] = box[axis] * gsl_rng_uniform(random);
      cell = cell * own->cells[axis] + (int)(p.centre[axis] / box[axis] * own->cells[axis]);
    }
    gsl_ran_dir_3d(random, &p.axis[0], &p.axis[1], &p.axis[2]);
    bool clear = true;
    for (int j = 0; clear && j <= number; j++)
      clear = clear_of(pack, &populations[j], &p);
    if (clear) {
      pack->placed[*placed] = p;
      pack->next[*placed] = own->first[cell];
      own->first[cell] = ++*placed;
    }
  }
  return own->first != NULL;
}

bool aptc_place_precipitates(aptc_job *job, const aptc_alloy_options *o, aptc_list *precipitates) {
  SCOPED population *populations = ZEROS(job, population, o->population_count);
  SCOPED_BY(aptc_random_free) gsl_rng *random = aptc_random_create(job, o->seed, UINT64_MAX - 1);
  if (!populations || !random)
    return false;
  double filled = plan(o, populations), total = 0;
  int count = 0, edge = LESSER(o->cells[0], LESSER(o->cells[1], o->cells[2]));
  for (int j = 0; j < o->population_count; j++)
    if (populations[j].count > 0) {
      total += populations[j].count;
      populations[count++] = populations[j];
    }
  qsort(populations, count, sizeof *populations, aptc_compare_doubles);
  if (count && !(-2 * populations[0].negative_radius <= edge))
    return aptc_refuse(job,
                       "The precipitates cannot be packed: one is %.3g cells across with its "
                       "shell, and the box only %d.",
                       -2 * populations[0].negative_radius, edge);
  if (total > INT32_MAX)
    return aptc_refuse(job, "There would be %.3g precipitates, and 2e9 is the limit.", total);

  bool packed = filled <= jammed || total == 1;
  SCOPED uint32_t *next = packed ? NEW(job, uint32_t, total) : NULL;
  packing pack = {o->cells, NULL, next};
  pack.placed = next ? aptc_list_grow(job, precipitates, total, sizeof *pack.placed) : NULL;
  packed = pack.placed != NULL;
  uint32_t placed = 0;
  for (int j = 0; packed && j < count; j++)
    packed = place_population(job, &pack, populations, j, random, &placed);
  for (int j = 0; j < count; j++)
    aptc_free(populations[j].first);
  return packed || aptc_refuse(job,
                               "The precipitates cannot be packed: with their shells they would "
                               "fill %.0f %% of the box; lower their share or raise c_P.",
                               100 * filled);
}
