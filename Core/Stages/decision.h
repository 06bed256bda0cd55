/* Whether each cluster gets a cutoff of its own, and why. Values in, a value out; the sentences are
 * made from that. */
#ifndef APTC_DECISION_H
#define APTC_DECISION_H

#include "Hierarchy/hierarchy.h"

/* Why there must be one cutoff. */
typedef enum { APTC_NO_OBSTACLE, APTC_CUTOFF_GIVEN, APTC_OTHER_METRIC, APTC_TOO_FEW } aptc_obstacle;

/* What is known before any solute is linked. */
typedef struct {
  aptc_adaptive mode;
  aptc_obstacle obstacle;
  bool mappable;
  int features[APTC_FEATURE_KINDS];
  bool varies; /* the matrix, by more than one cutoff can follow */
  bool interconnected, bursts;
} aptc_circumstances;

/* Whether the clusters, if any, lie in one uniform matrix of independent atoms. */
bool aptc_is_plain(const aptc_circumstances *circumstances);

typedef enum { APTC_ONE_CUTOFF, APTC_OWN_CUTOFFS, APTC_COMPARE_BOTH } aptc_approach;

/* With `checked`, one cutoff is compared even where it is kept in any case, so as to warn. */
aptc_approach aptc_choose_approach(const aptc_circumstances *circumstances, bool checked);

/* What one cutoff gets wrong. */
typedef enum {
  APTC_NO_FAULT,
  APTC_IGNORES_SURROUNDINGS,
  APTC_BREAKS_OFF_FRAGMENTS,
  APTC_MERGES_CLUSTERS,
  APTC_LOSES_CLUSTERS,
  APTC_ADDS_SATELLITES
} aptc_fault;

typedef struct {
  aptc_circumstances circumstances;
  aptc_disagreement disagreement;
  aptc_fault fault;
  bool adapts;
} aptc_decision;

/* The disagreement is all zeros where the two were not compared. */
aptc_decision aptc_decide(const aptc_circumstances *circumstances, aptc_disagreement disagreement);

typedef struct {
  char text[300];
} aptc_words;

/* A clause, such as "the specimen has 1 boundary and 2 lines"; empty if there is no fault. */
aptc_words aptc_describe_fault(const aptc_decision *decision);
/* A sentence. */
aptc_words aptc_explain(const aptc_decision *decision);

#endif
