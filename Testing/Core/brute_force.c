#include "brute_force.h"

double *brute_squares(const aptc_atoms *atoms) {
  int64_t n = atoms->count;
  double *squares = calloc(n * n + 1, sizeof *squares);
  for (int64_t i = 0; i < n; i++)
    for (int64_t j = 0; j < n; j++) {
      double a[3], b[3], sum = 0;
      position_of(atoms, i, a);
      position_of(atoms, j, b);
      for (int axis = 0; axis < 3; axis++) {
        const double *box = atoms->periodic_box;
        double d = b[axis] - a[axis], period = box ? box[2 * axis + 1] - box[2 * axis] : 0;
        d -= box ? period * rint(d / period) : 0;
        sum += d * d;
      }
      squares[i * n + j] = i != j && atoms->ion[i] && atoms->ion[j] ? sum : INFINITY;
    }
  return squares;
}

typedef struct {
  double first, second;
  int64_t index;
} sort_key;

static int compare(const void *left, const void *right) {
  const sort_key *a = left, *b = right;
  if (a->first != b->first)
    return a->first < b->first ? -1 : 1;
  if (a->second != b->second)
    return a->second < b->second ? -1 : 1;
  return (a->index > b->index) - (a->index < b->index);
}

/* Replaces each row by its ranks. */
static void rank_rows(double *matrix, const double *squares, int64_t n) {
  sort_key *keys = calloc(n + 1, sizeof *keys);
  for (int64_t i = 0; i < n; i++) {
    for (int64_t j = 0; j < n; j++)
      keys[j] = (sort_key){matrix[i * n + j], squares[i * n + j], j};
    qsort(keys, n, sizeof *keys, compare);
    for (int64_t place = 0; place < n && isfinite(keys[place].first); place++)
      matrix[i * n + keys[place].index] = (double)place + 1;
  }
  free(keys);
}

double *brute_separations(const aptc_atoms *atoms, aptc_method method) {
  double *matrix = brute_squares(atoms);
  if (method == APTC_KMCN)
    rank_rows(matrix, matrix, atoms->count);
  else
    for (int64_t i = 0; i < atoms->count * atoms->count; i++)
      matrix[i] = sqrt(matrix[i]);
  return matrix;
}

double *brute_distances(const aptc_atoms *atoms, aptc_metric metric) {
  int64_t n = atoms->count;
  double *matrix = brute_separations(atoms, metric.method), *squares = brute_squares(atoms);
  for (int round = 0; metric.method == APTC_KMCN && round <= metric.iterations; round++) {
    if (round)
      rank_rows(matrix, squares, n);
    for (int64_t i = 0; i < n; i++)
      for (int64_t j = 0; j < i; j++) {
        double a = matrix[i * n + j], b = matrix[j * n + i];
        const double means[] = {(a + b) / 2, sqrt(a * b), 2 * a * b / (a + b), fmin(a, b),
                                fmax(a, b)};
        matrix[i * n + j] = matrix[j * n + i] =
            isfinite(a) ? means[metric.symmetrization] : INFINITY;
      }
  }
  free(squares);
  return matrix;
}

/* Leaves in `id` the lowest index among the cores of each solute's cluster, plus one. */
static void group(const aptc_atoms *atoms, const aptc_cluster_options *o, clustering *c) {
  int64_t n = atoms->count;
  double *distance = brute_distances(atoms, o->metric), *squares = brute_squares(atoms);
  double link = o->link_cutoff ? o->link_cutoff : o->cutoff;
  for (int64_t i = 0; i < n; i++) {
    int near = 1;
    for (int64_t j = 0; j < n; j++)
      near += atoms->ion[j] == 2 && distance[i * n + j] <= o->cutoff;
    c->role[i] = atoms->ion[i] == 2 && near >= o->order ? APTC_ROLE_CORE : APTC_ROLE_NONE;
    c->id[i] = c->role[i] ? (int32_t)i + 1 : 0;
  }
  for (bool changed = true; changed;) {
    changed = false;
    for (int64_t i = 0; i < n; i++)
      for (int64_t j = 0; c->role[i] && j < n; j++)
        if (c->role[j] && distance[i * n + j] <= link && c->id[j] < c->id[i]) {
          c->id[i] = c->id[j];
          changed = true;
        }
  }
  for (int64_t i = 0; i < n; i++) {
    sort_key best = {INFINITY, 0, -1};
    for (int64_t j = 0; atoms->ion[i] == 2 && !c->role[i] && j < n; j++) {
      sort_key key = {distance[i * n + j], squares[i * n + j], j};
      if (c->role[j] == APTC_ROLE_CORE && key.first <= link && compare(&key, &best) < 0)
        best = key;
    }
    if (best.index >= 0) {
      c->id[i] = c->id[best.index];
      c->role[i] = APTC_ROLE_BORDER;
    }
  }
  free(distance);
  free(squares);
}

static void number(int64_t n, int64_t minimum_size, clustering *c) {
  sort_key *keys = calloc(n + 1, sizeof *keys);
  int32_t *id = calloc(n + 1, sizeof *id);
  for (int64_t i = n; i-- > 0;)
    if (c->id[i])
      keys[c->id[i]] = (sort_key){keys[c->id[i]].first - 1, (double)i, c->id[i]};
  qsort(keys, n + 1, sizeof *keys, compare);
  for (int32_t place = 0; - keys[place].first >= (double)minimum_size; place++)
    id[keys[place].index] = place + 1;
  for (int64_t i = 0; i < n; i++) {
    c->id[i] = id[c->id[i]];
    c->role[i] = c->id[i] ? c->role[i] : APTC_ROLE_NONE;
  }
  free(keys);
  free(id);
}

static void envelop(const aptc_atoms *atoms, const aptc_cluster_options *o, clustering *c) {
  int64_t n = atoms->count;
  double *separation = brute_separations(atoms, o->metric.method);
  for (int64_t i = 0; i < n; i++) {
    sort_key best = {INFINITY, 0, 0};
    for (int64_t j = 0; atoms->ion[i] == 1 && j < n; j++) {
      sort_key key = {(float)separation[j * n + i], 0, c->id[j]};
      if (atoms->ion[j] == 2 && c->id[j] && separation[j * n + i] <= o->envelope_cutoff &&
          compare(&key, &best) < 0)
        best = key;
    }
    if (best.index) {
      c->id[i] = (int32_t)best.index;
      c->role[i] = APTC_ROLE_ENVELOPE;
    }
  }
  for (int64_t i = 0; i < n; i++)
    for (int64_t j = 0; c->role[i] == APTC_ROLE_ENVELOPE && j < n; j++)
      if (atoms->ion[j] == 1 && !c->role[j] && separation[i * n + j] <= o->erosion_cutoff)
        c->id[i] = 0;
  for (int64_t i = 0; i < n; i++)
    c->role[i] = c->id[i] ? c->role[i] : APTC_ROLE_NONE;
  free(separation);
}

clustering brute_clusters(const aptc_atoms *atoms, const aptc_cluster_options *options) {
  clustering c = {calloc(atoms->count + 1, sizeof *c.id), calloc(atoms->count + 1, 1), NULL,
                  APTC_OK};
  group(atoms, options, &c);
  number(atoms->count, options->minimum_size, &c);
  if (options->envelope)
    envelop(atoms, options, &c);
  return c;
}
