/* What the model expects of each atom of a member, and how that changes with the parameters. Each
 * lane keeps its own sums, so every instruction set gives the same bits. */
#include "Fitting/members.h"

#include "Theory/blur.h"

/* The likelihood is as if each atom were also this share of a solvent atom, and likewise its body's
 * `stray` of a solute. So one atom that the model does not expect cannot steer the fit. */
static const float stray_solvent = 0.01F;

/* To 1e-6, and the same on every system. */
APTC_INLINE float logarithm(float x) {
  int32_t bits;
  memcpy(&bits, &x, sizeof bits);
  const int32_t power =
      (bits - 0x3f3504f3) / 0x800000 - (bits < 0x3f3504f3); /* of 2, past sqrt(1/2) */
  bits -= power * 0x800000;
  memcpy(&x, &bits, sizeof x);
  const float z = (x - 1) / (x + 1), square = z * z;
  return (float)power * (float)M_LN2 + z * (2 + square * (0.66663F + square * 0.40955F));
}

typedef struct {
  float rows[EFFECTS][APTC_LANES]; /* the derivatives of the expectation */
  float expected[APTC_LANES], residual[APTC_LANES], weight[APTC_LANES];
  float square[APTC_LANES];   /* of the distance from the centre, in blurred radii */
  float thinning[APTC_LANES]; /* the density far away, over that here */
} linearised;

/* A body's blurred share. For each axis: the density at the edge that bounds it, the mean place and
 * square from which atoms crossed that edge, and the effect of the blur, in units of the density.
 */
typedef struct {
  float share, bend;
  float density[3], from[3], square[3], smear[3];
} blurred_body;

enum { BLOCK = 8 /* bundles */, BLOCK_ATOMS = BLOCK * APTC_LANES };

/* The atoms in the body's frame, and what its round part shows there: a ball, or a disc. */
typedef struct {
  float u[3][BLOCK_ATOMS];
  float share[BLOCK_ATOMS], density[BLOCK_ATOMS], tilt[BLOCK_ATOMS], gain[3][BLOCK_ATOMS];
} round_part;

/* Each step waits for the last one's divisions. Taking it for all atoms before the next lets the
 * processor overlap those. */
APTC_INLINE void blur_round_part(const aptc_unit_body *restrict e,
                                 const aptc_bundle *restrict atoms, size_t count,
                                 round_part *restrict out) {
  const float t[3] = {e->blur[0], e->blur[1], e->straight ? 1e-7F : e->blur[2]};
  const float last = e->straight ? 0 : 1;
  float least[BLOCK_ATOMS];
  for (size_t i = 0; i < count; i++)
    for (int a = 0; a < 3; a++)
#pragma omp simd
      for (int lane = 0; lane < APTC_LANES; lane++)
        out->u[a][i * APTC_LANES + lane] = e->map[a][0] * atoms[i].at[0][lane] +
                                           e->map[a][1] * atoms[i].at[1][lane] +
                                           e->map[a][2] * atoms[i].at[2][lane] + e->shift[a];
  for (size_t i = 0; i < count * APTC_LANES; i++) {
    least[i] = aptc_least_tilt(t, (float[]){out->u[0][i], out->u[1][i], last * out->u[2][i]});
    out->tilt[i] = 0;
  }
  for (int step = 0; step < APTC_TILT_STEPS; step++)
    for (size_t i = 0; i < count * APTC_LANES; i++)
      out->tilt[i] = aptc_next_tilt(t, (float[]){out->u[0][i], out->u[1][i], last * out->u[2][i]},
                                    out->tilt[i], least[i]);
  for (size_t i = 0; i < count * APTC_LANES; i++) {
    const aptc_blurred b = aptc_blurred_with(
        t, (float[]){out->u[0][i], out->u[1][i], last * out->u[2][i]}, out->tilt[i]);
    out->share[i] = b.share, out->density[i] = b.density, out->tilt[i] = b.tilt;
    out->gain[0][i] = b.gain[0], out->gain[1][i] = b.gain[1], out->gain[2][i] = b.gain[2];
  }
}

APTC_INLINE blurred_body blur_body(const float blur[3], const float u[3], aptc_blurred round,
                                   bool straight) {
  blurred_body b = {round.share, .bend = 2 * round.tilt - 0.5F};
#pragma GCC unroll 3
  for (int a = 0; a < 3; a++) {
    b.density[a] = round.density;
    b.from[a] = u[a] * round.gain[a];
    b.square[a] = b.from[a] * b.from[a] + blur[a] * round.gain[a];
    b.smear[a] = b.bend * b.from[a] * b.from[a] + round.gain[a];
  }
  if (!straight)
    return b;
  /* A disc, times a slab. */
  const float sharpness = 1 / sqrtf(blur[2]);
  float top, bottom;
  const float slab = aptc_normal_below((1 - u[2]) * sharpness, &top) -
                     aptc_normal_below((-1 - u[2]) * sharpness, &bottom);
  b.share *= slab;
  b.density[0] = b.density[1] = round.density * slab;
  b.density[2] = round.share * (top + bottom) * sharpness / 2;
  b.from[2] = (top - bottom) / (top + bottom);
  b.square[2] = 1;
  b.smear[2] = (1 - u[2] * b.from[2]) * sharpness * sharpness;
  return b;
}

APTC_INLINE void linearise(const aptc_unit_body *restrict e, bool straight,
                           const aptc_bundle *restrict atoms, const round_part *restrict part,
                           size_t first, linearised *restrict out) {
  for (int lane = 0; lane < APTC_LANES; lane++) {
    const size_t i = first + lane;
    float u[3], square = 0;
#pragma GCC unroll 3
    for (int a = 0; a < 3; a++) {
      u[a] = part->u[a][i];
      square += u[a] * u[a] * (1 / e->seen[a]);
    }
    const aptc_blurred round = {part->share[i],
                                part->density[i],
                                part->tilt[i],
                                {part->gain[0][i], part->gain[1][i], part->gain[2][i]}};
    const blurred_body b = blur_body(e->blur, u, round, straight);
    const float thinning = 1 / (1 + (e->packing - 1) * b.share);
    const float share = e->packing * b.share * thinning;
    const float scale = -e->contrast * e->packing * thinning * thinning;
#pragma GCC unroll 3
    for (int a = 0; a < 3; a++) {
      const float edge = scale * b.density[a], mixed = b.from[(a + 1) % 3] * b.from[(a + 2) % 3];
      const float sheared = a < 2 && e->flat ? b.density[2] : b.density[0];
      out->rows[BY_SHIFT + a][lane] = 2 * edge * b.from[a];
      out->rows[BY_STRAIN + a][lane] = 2 * edge * b.square[a];
      out->rows[BY_STRAIN + 3 + a][lane] =
          2 * scale * sheared * (straight && a < 2 && !e->flat ? b.from[1 - a] * u[2] : mixed);
      out->rows[BY_BLUR + a][lane] = edge * b.smear[a];
      out->rows[BY_BLUR + 3 + a][lane] =
          straight && a < 2 ? 0 : scale * b.density[0] * b.bend * mixed;
    }
    out->rows[BY_CONTRAST][lane] = share;
    const float expected = out->expected[lane] = e->matrix + e->contrast * share;
    const float solute = expected + e->stray, solvent = GREATER(1 - expected, 0) + stray_solvent;
    out->residual[lane] = atoms->solute[lane] - expected;
    out->weight[lane] = atoms->present[lane] * (solute + solvent) / (solute * solvent);
    out->square[lane] = square;
    out->thinning[lane] = thinning;
  }
}

/* Returns how many it took, from `first` on. */
APTC_VECTORISED static size_t linearise_block(const aptc_fit_member *m, const aptc_unit_body *e,
                                              size_t first, linearised *restrict block) {
  const size_t count = LESSER(m->count - first, BLOCK);
  _Alignas(64) round_part part;
  blur_round_part(e, m->bundles + first, count, &part);
  for (size_t i = 0; i < count; i++)
    if (e->straight)
      linearise(e, true, &m->bundles[first + i], &part, i * APTC_LANES, &block[i]);
    else
      linearise(e, false, &m->bundles[first + i], &part, i * APTC_LANES, &block[i]);
  return count;
}

static double total_of(const float lanes[APTC_LANES]) {
  double total = 0;
  for (int lane = 0; lane < APTC_LANES; lane++)
    total += lanes[lane];
  return total;
}

APTC_VECTORISED static void add_residuals(const linearised *restrict block, size_t count,
                                          float sums[restrict EFFECTS][APTC_LANES]) {
  for (const linearised *l = block; l < block + count; l++)
    for (int a = 0; a < EFFECTS; a++)
#pragma omp simd
      for (int lane = 0; lane < APTC_LANES; lane++)
        sums[a][lane] += l->weight[lane] * l->residual[lane] * l->rows[a][lane];
}

/* Beyond a concentration of 1, it goes on as a parabola. */
APTC_VECTORISED static void add_likelihoods(const linearised *restrict block,
                                            const aptc_bundle *restrict atoms, size_t count,
                                            float stray, float sums[restrict APTC_LANES]) {
  for (size_t i = 0; i < count; i++)
#pragma omp simd
    for (int lane = 0; lane < APTC_LANES; lane++) {
      const float expected = block[i].expected[lane], solvent = 1 - atoms[i].solute[lane];
      const float over = GREATER(expected - 1, 0);
      sums[lane] += atoms[i].present[lane] *
                    ((1 - solvent + stray) * logarithm(expected + stray) +
                     (solvent + stray_solvent) * logarithm(1 - expected + over + stray_solvent) -
                     over * (1 + (solvent + over / 2) * (1 / stray_solvent)));
    }
}

double aptc_score_member(const aptc_fit_member *m, const aptc_shaped *s, double score[SEEN]) {
  _Alignas(64) linearised block[BLOCK];
  _Alignas(64) float sums[EFFECTS][APTC_LANES] = {{0}};
  double likelihood = 0;
  for (size_t first = 0; first < m->count; first += BLOCK) {
    const size_t count = linearise_block(m, &s->body, first, block);
    _Alignas(64) float likelihoods[APTC_LANES] = {0};
    add_residuals(block, count, sums);
    add_likelihoods(block, m->bundles + first, count, s->body.stray, likelihoods);
    likelihood += total_of(likelihoods);
  }
  memset(score, 0, SEEN * sizeof *score);
  for (int a = 0; a < EFFECTS; a++) {
    const double total = total_of(sums[a]);
    for (int k = 0; k < SEEN; k++)
      score[k] += s->effects[k][a] * total;
  }
  return likelihood;
}

APTC_VECTORISED static void add_products(const linearised *restrict block, size_t count,
                                         float sums[restrict EFFECTS][EFFECTS][APTC_LANES]) {
  for (int a = 0; a < EFFECTS; a++) {
    _Alignas(64) float weighted[BLOCK][APTC_LANES];
    for (size_t i = 0; i < count; i++)
#pragma omp simd
      for (int lane = 0; lane < APTC_LANES; lane++)
        weighted[i][lane] = block[i].weight[lane] * block[i].rows[a][lane];
    for (size_t i = 0; i < count; i++)
      for (int b = a; b < EFFECTS; b++)
#pragma omp simd
        for (int lane = 0; lane < APTC_LANES; lane++)
          sums[a][b][lane] += weighted[i][lane] * block[i].rows[b][lane];
  }
}

/* The atoms are counted under a smooth hat, out to the square root of this many blurred radii. */
static const float hat_square = 1.2F;

APTC_VECTORISED static void add_hats(const linearised *restrict block,
                                     const aptc_bundle *restrict atoms, size_t count,
                                     float sums[restrict 2][APTC_LANES]) {
  for (size_t i = 0; i < count; i++)
#pragma omp simd
    for (int lane = 0; lane < APTC_LANES; lane++) {
      const float height = 1 - block[i].square[lane] * (1 / hat_square);
      const float hat =
          (height > 0 ? height * height : 0) * block[i].thinning[lane] * atoms[i].present[lane];
      sums[0][lane] += hat;
      sums[1][lane] += hat * block[i].rows[BY_CONTRAST][lane];
    }
}

static void measure_crowding(aptc_fit_member *m, const aptc_shaped *s, double hats, double inside) {
  double expected = 8.0 / 35 * pow(hat_square, 1.5) * s->volume * s->density * m->kept;
  for (int a = 0; a < 3; a++)
    expected *= sqrtf(s->body.seen[a]);
  expected *= s->body.straight ? 2.0 / 3 : 1; /* a ball in its cylinder */
  const double atoms = s->volume * s->density * s->body.packing;
  m->crowding[0] = hats / expected - 1;
  m->crowding[1] = inside / fmax(hats, 1e-9) - atoms / m->room_atoms;
  m->crowding[2] = 1 / (0.5 / expected + 0.003);
}

void aptc_inform(aptc_fit_member *m, const aptc_shaped *s) {
  _Alignas(64) linearised block[BLOCK];
  _Alignas(64) float sums[EFFECTS][EFFECTS][APTC_LANES] = {{{0}}}, hats[2][APTC_LANES] = {{0}};
  for (size_t first = 0; first < m->count; first += BLOCK) {
    const size_t count = linearise_block(m, &s->body, first, block);
    add_products(block, count, sums);
    add_hats(block, m->bundles + first, count, hats);
  }
  measure_crowding(m, s, total_of(hats[0]), total_of(hats[1]));
  double totals[EFFECTS][EFFECTS];
  for (int a = 0; a < EFFECTS; a++)
    for (int b = a; b < EFFECTS; b++)
      totals[a][b] = totals[b][a] = total_of(sums[a][b]);
  for (int k = 0; k < SEEN; k++) {
    double half[EFFECTS] = {0};
    for (int a = 0; a < EFFECTS; a++)
      for (int b = 0; s->effects[k][a] != 0 && b < EFFECTS; b++)
        half[b] += s->effects[k][a] * totals[a][b];
    for (int l = k; l < SEEN; l++) {
      m->information[k][l] = 0;
      for (int b = 0; b < EFFECTS; b++)
        m->information[k][l] += half[b] * s->effects[l][b];
    }
  }
}

void aptc_add_rings(const aptc_fit_member *m, const aptc_shaped *s, double weight,
                    aptc_ring rings[APTC_RINGS]) {
  _Alignas(64) linearised block[BLOCK];
  for (size_t first = 0; first < m->count; first += BLOCK) {
    const size_t count = linearise_block(m, &s->body, first, block);
    for (const linearised *l = block; l < block + count; l++)
      for (int lane = 0; lane < APTC_LANES; lane++) {
        const float place = 5 * sqrtf(l->square[lane]);
        if (!(place < APTC_RINGS) || l->weight[lane] == 0)
          continue;
        aptc_ring *ring = &rings[(int)place];
        ring->excess += weight * s->body.contrast * l->rows[BY_CONTRAST][lane];
        ring->surplus += weight * l->residual[lane];
        ring->variance += weight / l->weight[lane];
      }
  }
}
