/* What the model expects of each atom of a member, and how that changes with the parameters. Each
 * lane keeps its own sums, so every instruction set gives the same bits. */
#include "Fitting/members.h"

#include "Theory/blur.h"

/* A member in the frame where its fitted ellipsoid is the unit ball. */
typedef struct {
  float strain[3][3], shift[3];
  float blur[2],
      parts[2][3][3]; /* the blur's covariance for each nm^2 across the tip and along it */
  float traces[2], products[2]; /* of each part, alone and times the whole */
  float trace, squares, cubes;  /* the traces of the whole's powers */
  float matrix, contrast;
} frame;

static frame frame_of(const aptc_fit *fit, const aptc_fit_member *m) {
  static const int places[3][3] = {{STRETCH, SHEAR + 2, SHEAR + 1},
                                   {SHEAR + 2, STRETCH + 1, SHEAR},
                                   {SHEAR + 1, SHEAR, STRETCH + 2}};
  frame f = {.blur = {(float)fit->blur[0], (float)fit->blur[1]},
             .matrix = (float)m->counted->matrix,
             .contrast = (float)(fit->populations[m->counted->population].concentration -
                                 m->counted->matrix)};
  float map[3][3] = {{0}}, whole[3][3];
  for (int a = 0; a < 3; a++) {
    f.shift[a] = (float)m->own[SHIFT + a];
    for (int b = 0; b < 3; b++) {
      f.strain[a][b] = (float)((a == b) + m->own[places[a][b]]);
      for (int c = 0; c < 3; c++)
        map[a][c] += (float)(f.strain[a][b] * m->outline->shape->axes[b][c] / m->outline->half[b]);
    }
  }
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) {
      f.parts[0][a][b] = map[a][0] * map[b][0] + map[a][1] * map[b][1];
      f.parts[1][a][b] = map[a][2] * map[b][2];
      whole[a][b] = f.blur[0] * f.parts[0][a][b] + f.blur[1] * f.parts[1][a][b];
      for (int part = 0; part < 2; part++) {
        f.traces[part] += a == b ? f.parts[part][a][b] : 0;
        f.products[part] += whole[a][b] * f.parts[part][a][b];
      }
      f.trace += a == b ? whole[a][b] : 0;
      f.squares += whole[a][b] * whole[a][b];
    }
  for (int i = 0; i < 27; i++)
    f.cubes += whole[i / 9][i / 3 % 3] * whole[i / 3 % 3][i % 3] * whole[i % 3][i / 9];
  return f;
}

typedef struct {
  float rows[ALL + 1][APTC_LANES]; /* the derivatives of the expectation, and the residual */
  float weight[APTC_LANES], expected[APTC_LANES];
} linearised;

APTC_INLINE void linearise(const frame *f, const aptc_bundle *atoms, linearised *restrict out) {
  for (int lane = 0; lane < APTC_LANES; lane++) {
    const float x[3] = {atoms->at[0][lane], atoms->at[1][lane], atoms->at[2][lane]};
    float u[3], forms[2] = {0}, square = 1e-9F, mapped = 0;
#pragma GCC unroll 3
    for (int a = 0; a < 3; a++)
      u[a] = f->strain[a][0] * x[0] + f->strain[a][1] * x[1] + f->strain[a][2] * x[2] + f->shift[a];
#pragma GCC unroll 3
    for (int a = 0; a < 3; a++) {
      const float *first = f->parts[0][a], *second = f->parts[1][a];
      const float across = first[0] * u[0] + first[1] * u[1] + first[2] * u[2];
      const float along = second[0] * u[0] + second[1] * u[1] + second[2] * u[2];
      const float whole = f->blur[0] * across + f->blur[1] * along;
      forms[0] += u[a] * across;
      forms[1] += u[a] * along;
      square += u[a] * u[a];
      mapped += whole * whole;
    }
    const float mean = square + f->trace;
    const float variance = 2 * f->squares + 4 * (f->blur[0] * forms[0] + f->blur[1] * forms[1]);
    const aptc_blurred b = aptc_blurred_at(mean, variance, 8 * f->cubes + 24 * mapped);
    /* A parameter acts through the point of the edge that lies toward the atom. */
    const float scale = -2 * f->contrast * b.density / square, length = sqrtf(square);
#pragma GCC unroll 3
    for (int a = 0; a < 3; a++) {
      const int next = (a + 1) % 3, last = (a + 2) % 3;
      out->rows[SHIFT + a][lane] = scale * length * u[a];
      out->rows[STRETCH + a][lane] = scale * u[a] * x[a];
      out->rows[SHEAR + a][lane] = scale * (u[next] * x[last] + u[last] * x[next]);
    }
#pragma GCC unroll 2
    for (int part = 0; part < 2; part++)
      out->rows[BLUR + part][lane] =
          -f->contrast * b.density *
          (f->traces[part] + 2 * (1 - mean) / variance * (f->products[part] + forms[part]));
    const float expected = out->expected[lane] = f->matrix + f->contrast * b.share;
    out->rows[RICHNESS][lane] = b.share;
    out->rows[ALL][lane] = atoms->solute[lane] - expected;
    /* The floor keeps a stray solute in a lean matrix from steering the fit. */
    out->weight[lane] = atoms->present[lane] /
                        (fabsf(expected * (1 - expected)) + 0.03F * fabsf(f->contrast) + 1e-6F);
  }
}

enum { BLOCK = 16, HALF = APTC_LANES / 2 }; /* bundles, and lanes */

/* One row's products with itself and the later ones. Their sums stay in registers. */
APTC_INLINE void add_products(const linearised *block, size_t count, int a, int first_lane,
                              float sums[restrict ALL + 1][APTC_LANES]) {
  typedef float lanes __attribute__((vector_size(HALF * sizeof(float)), aligned(4), may_alias));
  lanes own[ALL + 1];
#pragma GCC unroll 13
  for (int b = a; b <= ALL; b++)
    own[b] = *(lanes *)(sums[b] + first_lane);
  for (const linearised *l = block; l < block + count; l++) {
    const lanes weighted =
        *(const lanes *)(l->weight + first_lane) * *(const lanes *)(l->rows[a] + first_lane);
#pragma GCC unroll 13
    for (int b = a; b <= ALL; b++)
      own[b] += weighted * *(const lanes *)(l->rows[b] + first_lane);
  }
#pragma GCC unroll 13
  for (int b = a; b <= ALL; b++)
    *(lanes *)(sums[b] + first_lane) = own[b];
}

APTC_VECTORISED static void add_up(const frame *f, const aptc_fit_member *m,
                                   float sums[restrict ALL][ALL + 1][APTC_LANES]) {
  for (size_t first = 0; first < m->count; first += BLOCK) {
    _Alignas(64) linearised block[BLOCK];
    const size_t count = LESSER(m->count - first, BLOCK);
    for (size_t i = 0; i < count; i++)
      linearise(f, &m->bundles[first + i], &block[i]);
    for (int first_lane = 0; first_lane < APTC_LANES; first_lane += HALF)
#pragma GCC unroll 12
      for (int a = 0; a < ALL; a++)
        add_products(block, count, a, first_lane, sums[a]);
  }
}

void aptc_score_member(const aptc_fit *fit, aptc_fit_member *m) {
  /* A weak pull toward the outline steadies a cluster of few atoms. A stronger one would bias the
   * fit, as the outline holds the blur. */
  const double pull = 1 / (0.5 * 0.5);
  const frame f = frame_of(fit, m);
  float sums[ALL][ALL + 1][APTC_LANES] = {{{0}}};
  add_up(&f, m, sums);
  for (int a = 0; a < ALL; a++)
    for (int b = a; b <= ALL; b++) {
      m->system[a][b] = a >= OWN ? 0 : b == a ? pull : b == ALL ? -pull * m->own[a] : 0;
      for (int lane = 0; lane < APTC_LANES; lane++)
        m->system[a][b] += sums[a][b][lane];
    }
  for (int pivot = 0; pivot < OWN; pivot++)
    for (int a = pivot + 1; a < ALL; a++)
      for (int b = a; b <= ALL; b++)
        m->system[a][b] -= m->system[pivot][a] * m->system[pivot][b] / m->system[pivot][pivot];
  m->reached = aptc_blurred_at(f.trace, 2 * f.squares, 8 * f.cubes).share;
}

APTC_VECTORISED static void relabel(const frame *f, const aptc_fit_member *m, uint64_t seed) {
  for (size_t i = 0; i < m->count; i++) {
    linearised l;
    linearise(f, &m->bundles[i], &l);
    for (int lane = 0; lane < APTC_LANES; lane++)
      m->bundles[i].solute[lane] =
          aptc_drawn(seed, (int64_t)i * APTC_LANES + lane, l.expected[lane]);
  }
}

void aptc_relabel_member(const aptc_fit *fit, const aptc_fit_member *m, uint64_t seed) {
  const frame f = frame_of(fit, m);
  relabel(&f, m, seed);
}
