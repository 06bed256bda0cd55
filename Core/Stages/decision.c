#include "Stages/decision.h"

#include <stdarg.h>
#include <stdio.h>

/* One cutoff is given up if it gets so many clusters surely wrong. */
static const double wrong_share = 0.04, fewest_wrong = 3, satellite_share = 0.005;

static int count_kinds(const aptc_circumstances *c) {
  int kinds = 0;
  for (int kind = 0; kind < APTC_FEATURE_KINDS; kind++)
    kinds += c->features[kind] > 0;
  return kinds;
}

bool aptc_is_plain(const aptc_circumstances *c) {
  return !count_kinds(c) && !c->varies && !c->interconnected && !c->bursts;
}

aptc_approach aptc_choose_approach(const aptc_circumstances *c, bool checked) {
  if (c->obstacle)
    return APTC_ONE_CUTOFF;
  if (c->mode == APTC_ADAPTIVE_OFF)
    return checked && aptc_is_plain(c) ? APTC_COMPARE_BOTH : APTC_ONE_CUTOFF;
  return c->mode == APTC_ADAPTIVE_ON || !aptc_is_plain(c) ? APTC_OWN_CUTOFFS : APTC_COMPARE_BOTH;
}

static aptc_fault find_fault(const aptc_circumstances *c, const aptc_disagreement *d) {
  if (!aptc_is_plain(c))
    return APTC_IGNORES_SURROUNDINGS;
  if (d->merged + d->lost + d->fragments < fmax(wrong_share * d->bodies, fewest_wrong))
    return d->satellites > satellite_share * d->bodies ? APTC_ADDS_SATELLITES : APTC_NO_FAULT;
  if (d->fragments > fmax(d->merged, d->lost))
    return APTC_BREAKS_OFF_FRAGMENTS;
  return d->merged > d->lost ? APTC_MERGES_CLUSTERS : APTC_LOSES_CLUSTERS;
}

aptc_decision aptc_decide(const aptc_circumstances *c, aptc_disagreement disagreement) {
  const aptc_fault fault = find_fault(c, &disagreement);
  const bool wanted = c->mode == APTC_ADAPTIVE_ON || (c->mode == APTC_ADAPTIVE_AUTO && fault);
  return (aptc_decision){*c, disagreement, fault, wanted && !c->obstacle};
}

APTC_PRINTF(1) static aptc_words words_of(const char *format, ...) {
  aptc_words words;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(words.text, sizeof words.text, format, arguments);
  va_end(arguments);
  return words;
}

static aptc_words list_features(const aptc_circumstances *c) {
  static const char *const names[APTC_FEATURE_KINDS][2] = {
      {"region", "regions"},
      {"boundary", "boundaries"},
      {"line", "lines"},
      {"loop", "loops"},
      {"pole or zone line", "poles or zone lines"},
      {"surface layer", "surface layers"}};
  aptc_words words = {"the specimen has"};
  for (int kind = 0, left = count_kinds(c); kind < APTC_FEATURE_KINDS; kind++)
    if (c->features[kind]) {
      const char *joint = --left > 1 ? "," : left ? " and" : "";
      words = words_of("%s %d %s%s", words.text, c->features[kind],
                       names[kind][c->features[kind] > 1], joint);
    }
  return words;
}

static aptc_words describe_surroundings(const aptc_circumstances *c) {
  if (count_kinds(c))
    return list_features(c);
  return words_of("%s", c->interconnected ? "the phases are interconnected"
                        : c->varies       ? "the matrix varies"
                                          : "the solutes come in bursts");
}

aptc_words aptc_describe_fault(const aptc_decision *decision) {
  const aptc_disagreement *d = &decision->disagreement;
  switch (decision->fault) {
  case APTC_IGNORES_SURROUNDINGS:
    return describe_surroundings(&decision->circumstances);
  case APTC_BREAKS_OFF_FRAGMENTS:
    return words_of("one cutoff breaks %.0f fragments off %.0f clusters", d->fragments, d->bodies);
  case APTC_MERGES_CLUSTERS:
    return words_of("one cutoff merges %.0f of %.0f clusters", d->merged, d->bodies);
  case APTC_LOSES_CLUSTERS:
    return words_of("one cutoff misses or breaks up %.0f of %.0f clusters", d->lost, d->bodies);
  case APTC_ADDS_SATELLITES:
    return words_of("one cutoff adds %.0f %s to %.0f clusters", d->satellites,
                    d->satellites > 1 ? "satellites" : "satellite", d->bodies);
  default:
    return (aptc_words){""};
  }
}

aptc_words aptc_explain(const aptc_decision *decision) {
  static const char *const obstacles[] = {
      [APTC_CUTOFF_GIVEN] = "it was given",
      [APTC_OTHER_METRIC] = "only kMCN without re-ranking adapts",
      [APTC_TOO_FEW] = "the atoms or the solutes are too few to adapt to"};
  const aptc_circumstances *c = &decision->circumstances;
  const aptc_words fault = aptc_describe_fault(decision);
  if (decision->adapts)
    return words_of("Each cluster has its own cutoff, as %s.",
                    decision->fault ? fault.text : "that was asked for");
  const char *otherwise = c->mode == APTC_ADAPTIVE_OFF
                              ? "adapting is off"
                              : "the matrix is uniform and adapting would change little";
  return words_of("One cutoff serves all clusters, as %s.",
                  c->obstacle ? obstacles[c->obstacle] : otherwise);
}
