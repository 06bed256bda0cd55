/* A solvent atom within the envelope cutoff of a clustered solute joins the nearest one's cluster
 * (the lower number, if two are as near). That adds a skin of matrix, so each atom that joined
 * leaves again if a solvent atom that did not is within its erosion cutoff. Under a rank metric
 * "within" is the rank m_ij from the solute, or from the atom that may leave, which makes both
 * steps as blind to density as the clustering is. */
#include "Envelope/envelope.h"

#include <omp.h>

typedef struct {
  int32_t owner;
  uint32_t node;
  uint64_t claim;
} far_claim;

typedef struct {
  aptc_job *job;
  aptc_scan scan;
  aptc_labels labels;
  _Atomic uint64_t *claims; /* by target; the nearest claim is the largest number, and 0 is none */
  aptc_lists far_claims;
} envelope;

static void stake(_Atomic uint64_t *held, uint64_t claim) {
  uint64_t rival = atomic_load_explicit(held, memory_order_relaxed);
  while (claim > rival && !atomic_compare_exchange_weak(held, &rival, claim)) {
  }
}

static double reach_of(const envelope *e, uint32_t source) {
  return e->scan.reaches ? e->scan.reaches[source] : e->scan.reach;
}

static void claim_atoms(void *data, uint32_t source, const aptc_hit *hits, size_t count,
                        uint32_t known) {
  (void)known;
  envelope *e = data;
  uint32_t cluster = e->labels.cluster[aptc_atom_of(e->scan.sources, source)], bits;
  for (const aptc_hit *hit = hits; hit < hits + count; hit++) {
    if (hit->separation > reach_of(e, source))
      continue;
    float separation = (float)hit->separation; /* its bits have its order */
    memcpy(&bits, &separation, sizeof bits);
    uint64_t claim = ~((uint64_t)bits << 32 | cluster);
    if (hit->owner == e->job->rank)
      stake(&e->claims[hit->node], claim);
    else
      PUSH(e->job, &e->far_claims.of[omp_get_thread_num()], far_claim, hit->owner, hit->node,
           claim);
  }
}

static bool settle_claims(envelope *e) {
  aptc_job *job = e->job;
  SCOPED_BY(aptc_mail_free) aptc_mail mail = {0};
  if (!aptc_post(job, &mail, &e->far_claims, sizeof(far_claim)))
    return false;
  const far_claim *arrived = mail.arrived;
  for (size_t i = 0; i < mail.route.arrivals; i++)
    stake(&e->claims[arrived[i].node], arrived[i].claim);
#pragma omp parallel for num_threads(job->threads)
  for (size_t node = 0; node < e->scan.targets->count; node++) {
    uint64_t claim = atomic_load_explicit(&e->claims[node], memory_order_relaxed);
    if (claim) {
      uint32_t atom = aptc_atom_of(e->scan.targets, node);
      e->labels.cluster[atom] = (int32_t)(uint32_t)~claim;
      e->labels.role[atom] = APTC_ROLE_ENVELOPE;
    }
  }
  return true;
}

static void erode_atom(void *data, uint32_t source, const aptc_hit *hits, size_t count,
                       uint32_t known) {
  (void)known;
  envelope *e = data;
  bool exposed = false;
  for (size_t i = 0; i < count; i++)
    exposed |= hits[i].separation <= reach_of(e, source);
  if (exposed) {
    uint32_t atom = aptc_atom_of(e->scan.sources, source);
    e->labels.cluster[atom] = 0;
    e->labels.role[atom] = APTC_ROLE_NONE;
  }
}

static bool sites_in_roles(aptc_job *job, const aptc_envelope_rule *rule, const uint8_t *role,
                           unsigned roles, const uint64_t *excluded, aptc_sites *sites) {
  SCOPED uint64_t *marks = aptc_mark_roles(job, rule->grid->block, role, roles, excluded);
  return marks && aptc_sites_create(job, rule->grid, marks, sites);
}

/* Scans from the atoms in those roles to the solvent atoms outside clusters. */
static bool scan_matrix(envelope *e, const aptc_envelope_rule *rule, unsigned roles,
                        const float *cutoffs) {
  aptc_job *job = e->job;
  SCOPED_BY(aptc_sites_free) aptc_sites sources = {0}, matrix = {0};
  if (!sites_in_roles(job, rule, e->labels.role, roles, NULL, &sources) ||
      !sites_in_roles(job, rule, e->labels.role, 1 << APTC_ROLE_NONE, rule->solute_marks, &matrix))
    return false;
  SCOPED float *reaches = cutoffs ? NEW(job, float, sources.count) : NULL;
  if (cutoffs && !reaches)
    return false;
  for (size_t node = 0; reaches && node < sources.count; node++)
    reaches[node] = cutoffs[e->labels.cluster[aptc_atom_of(&sources, node)]];
  e->scan.reaches = reaches;
  e->scan.sources = &sources;
  e->scan.targets = &matrix;
  bool done;
  if (e->scan.visit == erode_atom) {
    done = aptc_run_scan(job, &e->scan);
  } else {
    e->claims = aptc_allocate(job, matrix.count, sizeof *e->claims, true);
    done = e->claims && aptc_lists_create(job, &e->far_claims) && aptc_run_scan(job, &e->scan) &&
           settle_claims(e);
    aptc_free((void *)e->claims);
    aptc_lists_free(&e->far_claims);
  }
  e->scan.sources = e->scan.targets = NULL;
  e->scan.reaches = NULL;
  return done;
}

bool aptc_add_envelope(aptc_job *job, const aptc_envelope_rule *rule, aptc_labels labels) {
  bool lengths = rule->method == APTC_DBSCAN;
  envelope e = {.job = job, .labels = labels};
  e.scan = (aptc_scan){.method = rule->method,
                       .faces = rule->faces,
                       .reach = rule->cutoff,
                       .surplus = 1,
                       .visit = claim_atoms,
                       .data = &e};
  aptc_stage(job, 0.8);
  if (!scan_matrix(&e, rule, 1 << APTC_ROLE_CORE | 1 << APTC_ROLE_BORDER, rule->cutoffs))
    return false;
  e.scan.reach = rule->erosion_cutoff;
  e.scan.visit = erode_atom;
  e.scan.nearest_only = true;
  aptc_stage(job, 0.95);
  return (!lengths && !rule->erosion_cutoffs && e.scan.reach < 1) ||
         scan_matrix(&e, rule, 1 << APTC_ROLE_ENVELOPE, rule->erosion_cutoffs);
}
