#include "Stages/stages.h"

#include "Envelope/envelope.h"
#include "Theory/cutoffs.h"

typedef struct {
  double envelope, erosion;
} cutoffs;

/* Those that are given, or else those that go with a cluster's cutoff and concentration. */
static cutoffs cutoffs_for(const aptc_request *request, double cutoff, double concentration) {
  const aptc_cluster_options *o = request->options;
  const double envelope = o->envelope_cutoff ? o->envelope_cutoff : cutoff;
  return (cutoffs){envelope, o->erosion_cutoff
                                 ? o->erosion_cutoff
                                 : aptc_default_erosion(o->metric.method, envelope, concentration,
                                                        aptc_density(request->specimen))};
}

bool aptc_wrap_clusters(aptc_job *job, const aptc_request *request, const aptc_clustering *clusters,
                        aptc_envelope *envelope) {
  const aptc_specimen *specimen = request->specimen;
  const cutoffs common = cutoffs_for(request, clusters->rule.cutoff, clusters->phases.precipitate);
  const size_t count = clusters->numbering.count;
  SCOPED float *envelopes = clusters->bodies ? NEW(job, float, count + 1) : NULL;
  SCOPED float *erosions = clusters->bodies ? NEW(job, float, count + 1) : NULL;
  for (size_t i = 0; envelopes && erosions && i < count; i++) {
    const cutoffs own =
        cutoffs_for(request, clusters->cutoffs[i], clusters->bodies[i]->concentration);
    envelopes[i + 1] = (float)own.envelope;
    erosions[i + 1] = (float)own.erosion;
  }
  envelope->cutoff = common.envelope;
  envelope->erosion_cutoff = common.erosion;
  const aptc_envelope_rule rule = {&specimen->grid,
                                   &specimen->faces,
                                   specimen->solute_marks,
                                   request->options->metric.method,
                                   common.envelope,
                                   common.erosion,
                                   envelopes,
                                   erosions};
  return aptc_ok(job) && aptc_find_envelope(job, &rule, &clusters->solutes, &envelope->solvent);
}

void aptc_envelope_free(aptc_envelope *envelope) {
  aptc_roster_free(&envelope->solvent);
}
