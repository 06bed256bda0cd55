/* A solvent atom within the envelope cutoff of a clustered solute joins the nearest one's cluster
 * (the lower number, if two are as near). That adds a skin of matrix, so each atom that joined
 * leaves again if a solvent atom that did not is within its erosion cutoff. Under a rank metric
 * "within" is the rank m_ij from the solute, or from the atom that may leave, which makes both
 * steps as blind to density as the clustering is. */
#include "Envelope/envelope.h"

#include "Envelope/claims.h"

#include <omp.h>

typedef struct {
  int32_t owner;
  uint32_t slot;
  uint64_t claim;
} far_claim;

typedef struct {
  aptc_job *job;
  const aptc_envelope_rule *rule;
  aptc_scan scan;
  aptc_sites sources;
  aptc_sites matrix; /* the solvent atoms that have not joined; its nodes are slots */
  int32_t *cluster;  /* of each source; 0 once it is eroded */
  aptc_claims claims;
  aptc_lists far_claims;
} envelope;

static void free_envelope(envelope *e) {
  aptc_sites_free(&e->sources);
  aptc_sites_free(&e->matrix);
  aptc_free(e->cluster);
  aptc_claims_free(&e->claims);
  aptc_lists_free(&e->far_claims);
}

/* The nearest claim is the largest number. */
static void claim_atoms(void *data, uint32_t source, const aptc_hit *hits, size_t count,
                        uint32_t known) {
  (void)known;
  envelope *e = data;
  const uint32_t cluster = e->cluster[source];
  const double reach = aptc_reach_of(&e->scan, source);
  for (const aptc_hit *hit = hits; hit < hits + count; hit++) {
    float separation = (float)hit->separation; /* its bits have its order */
    uint32_t bits;
    memcpy(&bits, &separation, sizeof bits);
    uint64_t claim = hit->separation <= reach ? ~((uint64_t)bits << 32 | cluster) : 0;
    if (hit->owner == e->job->rank)
      aptc_stake(&e->claims, hit->node, claim);
    else if (claim)
      PUSH(e->job, &e->far_claims.of[omp_get_thread_num()], far_claim, hit->owner, hit->node,
           claim);
  }
}

static void erode_atom(void *data, uint32_t source, const aptc_hit *hits, size_t count,
                       uint32_t known) {
  (void)known;
  envelope *e = data;
  bool exposed = false;
  for (size_t i = 0; i < count; i++)
    exposed |= hits[i].separation <= aptc_reach_of(&e->scan, source);
  e->cluster[source] = exposed ? 0 : e->cluster[source];
}

/* From the sources to the matrix. `cutoffs` are by cluster, or NULL. */
static bool scan_matrix(envelope *e, double cutoff, const float *cutoffs,
                        aptc_hits_function *visit) {
  SCOPED float *reaches = cutoffs ? NEW(e->job, float, e->sources.count) : NULL;
  double longest = 1;
  for (size_t node = 0; reaches && node < e->sources.count; node++) {
    reaches[node] = cutoffs[e->cluster[node]];
    longest = GREATER(longest, reaches[node]);
  }
  e->scan = (aptc_scan){.method = e->rule->method,
                        .faces = e->rule->faces,
                        .sources = &e->sources,
                        .targets = &e->matrix,
                        .reach = cutoffs ? longest : cutoff,
                        .surplus = 1,
                        .visit = visit,
                        .data = e,
                        .nearest_only = visit == erode_atom,
                        .reaches = reaches};
  bool done = aptc_ok(e->job) && aptc_run_scan(e->job, &e->scan);
  e->scan.reaches = NULL;
  return done;
}

/* Takes the marks, which are by slot. */
static bool set_sources(envelope *e, uint64_t *marks) {
  aptc_sites_free(&e->sources);
  aptc_free(e->cluster);
  e->cluster = aptc_sites_of_slots(e->job, e->rule->grid, marks, &e->sources)
                   ? NEW(e->job, int32_t, e->sources.count)
                   : NULL;
  return e->cluster != NULL;
}

/* The clustered solutes become the sources. Their clusters pass from the roster's order to the
 * grid's by way of that of the atoms. */
static bool take_sources(envelope *e, const aptc_roster *solutes) {
  aptc_job *job = e->job;
  const aptc_grid *grid = e->rule->grid;
  const size_t words = grid->block->atoms.count / 64 + 1;
  SCOPED uint64_t *marks = ZEROS(job, uint64_t, words);
  SCOPED uint32_t *before = NEW(job, uint32_t, words);
  SCOPED int32_t *clusters = NEW(job, int32_t, solutes->count);
  if (!aptc_ok(job))
    return false;
  for (size_t i = 0; i < solutes->count; i++)
    marks[solutes->atom[i] / 64] |= (uint64_t)1 << solutes->atom[i] % 64;
  aptc_count_marks(marks, words, before);
  if (!set_sources(e, aptc_slot_marks(job, grid, marks)))
    return false;
#pragma omp parallel num_threads(job->threads)
  {
#pragma omp for
    for (size_t i = 0; i < solutes->count; i++)
      clusters[aptc_marks_before(marks, before, solutes->atom[i])] = solutes->cluster[i];
#pragma omp for
    for (size_t node = 0; node < e->sources.count; node++)
      e->cluster[node] =
          clusters[aptc_marks_before(marks, before, aptc_atom_of(&e->sources, node))];
  }
  return true;
}

static bool begin(envelope *e, const aptc_roster *solutes) {
  const aptc_grid *grid = e->rule->grid;
  uint64_t *matrix = aptc_slot_marks(e->job, grid, e->rule->solute_marks);
  e->matrix = (aptc_sites){grid, grid->count, .marks = matrix};
  for (size_t word = 0; matrix && word <= grid->count / 64; word++)
    matrix[word] = ~matrix[word];
  return matrix && take_sources(e, solutes) && aptc_claims_create(e->job, grid, &e->claims) &&
         aptc_lists_create(e->job, &e->far_claims);
}

/* The atoms that were claimed become the sources. */
static bool settle_claims(envelope *e) {
  aptc_job *job = e->job;
  SCOPED_BY(aptc_mail_free) aptc_mail mail = {0};
  if (!aptc_post(job, &mail, &e->far_claims, sizeof(far_claim)))
    return false;
  const far_claim *arrived = mail.arrived;
  for (size_t i = 0; i < mail.route.arrivals; i++)
    aptc_stake(&e->claims, arrived[i].slot, arrived[i].claim);
  if (!set_sources(e, aptc_mark_claimed(&e->claims)))
    return false;
  for (size_t word = 0; word <= e->matrix.count / 64; word++)
    e->matrix.marks[word] &= ~e->sources.marks[word];
#pragma omp parallel for num_threads(job->threads)
  for (size_t node = 0; node < e->sources.count; node++)
    e->cluster[node] = (int32_t)(uint32_t)~aptc_claim_on(&e->claims, e->sources.slot[node]);
  aptc_claims_free(&e->claims);
  return true;
}

bool aptc_find_envelope(aptc_job *job, const aptc_envelope_rule *rule, const aptc_roster *solutes,
                        aptc_roster *solvent) {
  SCOPED_BY(free_envelope) envelope e = {.job = job, .rule = rule};
  aptc_parts parts = aptc_divide(job, 2);
  aptc_next_part(job, &parts);
  if (!begin(&e, solutes) || !scan_matrix(&e, rule->cutoff, rule->cutoffs, claim_atoms) ||
      !settle_claims(&e))
    return false;
  aptc_next_part(job, &parts);
  if ((rule->method == APTC_DBSCAN || rule->erosion_cutoffs || rule->erosion_cutoff >= 1) &&
      !scan_matrix(&e, rule->erosion_cutoff, rule->erosion_cutoffs, erode_atom))
    return false;
  if (!aptc_roster_create(job, e.sources.count, solvent))
    return false;
  aptc_roster filled = *solvent;
  for (size_t node = 0; node < e.sources.count; node++)
    aptc_enrol(&filled, aptc_atom_of(&e.sources, node), e.cluster[node], APTC_ROLE_ENVELOPE);
  *solvent = filled;
  return true;
}
