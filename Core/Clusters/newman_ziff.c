#include "Clusters/newman_ziff.h"

#include "Clusters/groups.h"
#include "Support/random.h"

/* A site's state: how many neighbours are filled, and two flags above that. */
enum { FILLED = 1 << 30, CORE = 1 << 29 };

typedef struct {
  const aptc_adjacency *links;
  size_t sites;
  uint32_t order, largest;
  uint32_t *state, *parent, *size, *sequence;
} filling;

static void make_core(filling *f, uint32_t site) {
  f->state[site] |= CORE;
  f->parent[site] = site;
  f->size[site] = 1;
  uint32_t root = site;
  for (size_t at = f->links->start[site]; at < f->links->start[site + 1]; at++) {
    uint32_t other = f->links->other[at];
    if (!(f->state[other] & CORE) || (other = aptc_root(f->parent, other)) == root)
      continue;
    uint32_t larger = f->size[other] > f->size[root] ? other : root,
             smaller = other ^ root ^ larger;
    f->parent[smaller] = root = larger;
    f->size[larger] += f->size[smaller];
  }
  f->largest = GREATER(f->largest, f->size[root]);
}

/* A new solute may be a core itself, and may be the one that makes cores of its neighbours. */
static void fill_site(filling *f, uint32_t site) {
  uint32_t ready = FILLED + f->order - 1;
  if ((f->state[site] |= FILLED) >= ready)
    make_core(f, site);
  for (size_t at = f->links->start[site]; f->order > 1 && at < f->links->start[site + 1]; at++)
    if (++f->state[f->links->other[at]] == ready)
      make_core(f, f->links->other[at]);
}

/* Adds the largest cluster after each of `steps` sites to `sums`, P_n of the paper. */
static void fill_once(aptc_job *job, filling *f, gsl_rng *random, size_t steps, double *sums) {
  memset(f->state, 0, f->sites * sizeof *f->state);
  f->largest = 0;
  for (uint32_t site = 0; site < f->sites; site++)
    f->sequence[site] = site;
  for (size_t n = 0; n < steps && (n % 65536 || aptc_ok(job)); n++) {
    size_t drawn = n + gsl_rng_uniform_int(random, f->sites - n);
    uint32_t site = f->sequence[drawn];
    f->sequence[drawn] = f->sequence[n];
    fill_site(f, site);
    sums[n + 1] += f->largest;
  }
}

/* From P_n to P(c), with binomial weights built outward from their peak. */
static double convolve(const double *sums, size_t steps, size_t sites, double concentration) {
  size_t peak = LESSER((size_t)(concentration * (double)sites), steps);
  double odds = concentration / (1 - concentration), total = sums[peak], weights = 1, weight = 1;
  for (size_t n = peak + 1; n <= steps && weight > 1e-9; n++) {
    weights += weight *= odds * (double)(sites - n + 1) / (double)n;
    total += weight * sums[n];
  }
  weight = 1;
  for (size_t n = peak; n-- > 0 && weight > 1e-9;) {
    weights += weight *= (double)(n + 1) / (double)(sites - n) / odds;
    total += weight * sums[n];
  }
  return total / weights / (double)sites;
}

bool aptc_fill_sites(aptc_job *job, const aptc_graph *graph, int order, int repeats, uint64_t seed,
                     aptc_percolation_curve *curve) {
  SCOPED_BY(aptc_adjacency_free) aptc_adjacency links = {0};
  size_t sites = graph->count;
  if (!sites || !aptc_adjacency_create(job, graph, false, &links))
    return aptc_ok(job);
  double most = curve->highest * (double)sites;
  size_t steps = LESSER((size_t)(most + 7 * sqrt(most) + 7), sites);
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (int batch = 0; batch < APTC_BATCHES; batch++) {
    SCOPED uint32_t *memory = NEW(job, uint32_t, 4 * sites);
    SCOPED double *sums = ZEROS(job, double, steps + 1);
    SCOPED_BY(aptc_random_free) gsl_rng *random = aptc_random_create(job, seed, batch);
    if (!memory || !sums || !random)
      continue;
    filling f = {
        &links, sites, order, 0, memory, memory + sites, memory + 2 * sites, memory + 3 * sites};
    int share = (repeats + APTC_BATCHES - 1 - batch) / APTC_BATCHES;
    for (int i = 0; i < share && aptc_tick(job, (batch + (double)i / share) / APTC_BATCHES); i++)
      fill_once(job, &f, random, steps, sums);
    curve->runs[batch] += share;
    for (int point = 0; point < APTC_CURVE_POINTS; point++)
      curve->sums[batch][point] +=
          convolve(sums, steps, sites, aptc_curve_concentration(curve, point));
  }
  return aptc_ok(job);
}
