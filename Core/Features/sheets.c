/* A sheet grows outward from a seed. It is a boundary if nearly all of its rim is at the surface or
 * on other sheets, whereas a plate ends in the matrix. */
#include "Features/traces.h"

static const double step = 4; /* voxels */
static const size_t fewest_patches = 8;
static const size_t too_many_for_a_plate = 200;
static const double freedom = 0.2; /* the surprise that choosing the way can earn by chance */
static const double least_surprise = 8;
/* So that it does not stray through a crowd of precipitates, a sheet goes on only at this share of
 * its mean crest, and takes only this share of each turn. */
static const double least_of_crest = 0.55, most_turn = 0.35;

typedef struct {
  aptc_list patches;
  aptc_list closed, open; /* the patches that failed, at the surface or a known ridge, and not */
  double crests;          /* their sum over the patches */
  bool hopeful;
} sheet;

typedef struct {
  aptc_job *job;
  const aptc_tracer *tracer;
  aptc_trail trail;
  aptc_list sheets;
} sheet_search;

static sheet *sheet_of(const sheet_search *s, size_t number) {
  return (sheet *)s->sheets.items + number - 1;
}

static void free_sheet(sheet *made) {
  aptc_list_free(&made->patches);
  aptc_list_free(&made->closed);
  aptc_list_free(&made->open);
}

static void free_search(sheet_search *s) {
  for (size_t number = 1; number <= s->sheets.count; number++)
    free_sheet(sheet_of(s, number));
  aptc_list_free(&s->sheets);
  aptc_trail_free(&s->trail);
}

static void add(aptc_job *job, aptc_list *list, aptc_patch patch) {
  aptc_patch *added = aptc_list_grow(job, list, 1, sizeof patch);
  if (added)
    *added = patch;
}

static void try_step(sheet_search *s, uint32_t number, aptc_patch from, aptc_vector way) {
  const aptc_relief *relief = s->tracer->relief;
  sheet *made = sheet_of(s, number);
  aptc_patch ahead = from;
  ahead.centre = aptc_moved(from.centre, way, step);
  uint32_t visitor = aptc_visitor(&s->trail, ahead.centre);
  if (visitor == number)
    return;
  aptc_patch fitted = ahead;
  bool known = aptc_known(s->tracer, ahead.centre);
  bool taken = known || (visitor && sheet_of(s, visitor)->hopeful);
  if (!taken && aptc_field_covers(relief->field, ahead.centre) && aptc_fit_sheet(relief, &fitted) &&
      fitted.crest * (double)(made->patches.count + 3) > least_of_crest * made->crests) {
    made->crests += fitted.crest;
    fitted.axis = aptc_unit(aptc_moved(from.axis, aptc_minus(fitted.axis, from.axis),
                                       fmax(most_turn, 3.0 / (double)(made->patches.count + 2))));
    add(s->job, &made->patches, fitted);
    aptc_visit(&s->trail, fitted.centre, 0.7 * step, number);
  } else {
    bool outside = isnan(aptc_height(relief, aptc_moved(ahead.centre, way, 1)));
    add(s->job, known || outside ? &made->closed : &made->open, ahead);
  }
  aptc_visit(&s->trail, ahead.centre, 0.7 * step, number);
}

static bool is_surprising(const sheet_search *s, const sheet *made) {
  const aptc_relief *relief = s->tracer->relief;
  SCOPED_BY(aptc_list_free) aptc_list rises = {0};
  for (size_t i = 0; i < made->patches.count; i++) {
    const aptc_patch *patch = (aptc_patch *)made->patches.items + i;
    aptc_vector across[2];
    aptc_perpendiculars(patch->axis, across);
    for (int turn = 0; turn < 3; turn++) {
      aptc_vector place = aptc_around(patch->centre, across, 1.5, turn / 3.0);
      if (!isnan(aptc_height(relief, place)))
        PUSH(s->job, &rises, float, aptc_rise_over(relief, place, patch->base));
    }
  }
  if (!rises.count)
    return false;
  float crest = aptc_quantile(rises.items, rises.count, 0.5);
  double each = aptc_surprise(&s->trail, rises.items, rises.count, crest);
  return (double)rises.count / 2 * (each - freedom) > least_surprise;
}

/* How many patches nearby lie in one smooth sheet with this one. */
static float support(const aptc_list *patches, const aptc_patch *own) {
  float count = 0;
  for (size_t i = 0; i < patches->count; i++) {
    const aptc_patch *other = (aptc_patch *)patches->items + i;
    const aptc_vector offset = aptc_minus(other->centre, own->centre);
    if (aptc_dot(offset, offset) > 9 * step * step)
      continue;
    const double cosine = aptc_dot(own->axis, other->axis);
    const aptc_vector normal = aptc_unit(aptc_moved(own->axis, other->axis, cosine < 0 ? -1 : 1));
    count += (float)(fabs(cosine) > 0.85 && fabs(aptc_dot(offset, normal)) < 1.2);
  }
  return count;
}

static void keep_supported(aptc_list *list, const aptc_list *by, float least) {
  aptc_patch *patches = list->items;
  size_t kept = 0;
  for (size_t i = 0; i < list->count; i++)
    if (support(by, &patches[i]) >= least)
      patches[kept++] = patches[i];
  list->count = kept;
}

/* Growth also runs into the plates, needles and lines that touch a boundary. They are narrow, and
 * leave its plane. */
static void prune_branches(aptc_job *job, sheet *made) {
  SCOPED_BY(aptc_list_free) aptc_list all = {0}, counts = {0};
  for (size_t i = 0; i < made->patches.count; i++)
    PUSH(job, &counts, float, support(&made->patches, (aptc_patch *)made->patches.items + i));
  const float usual = aptc_ok(job) ? aptc_quantile(counts.items, counts.count, 0.8) : 0;
  for (int round = 0; round < 3; round++) {
    all.count = 0;
    for (size_t i = 0; i < made->patches.count; i++)
      add(job, &all, ((aptc_patch *)made->patches.items)[i]);
    for (size_t i = 0; i < made->closed.count; i++)
      add(job, &all, ((aptc_patch *)made->closed.items)[i]);
    keep_supported(&made->patches, &all, usual * 0.55F);
    keep_supported(&made->closed, &made->patches, usual * 0.15F);
  }
  keep_supported(&made->open, &made->patches, usual * 0.25F);
}

static void grow(sheet_search *s, aptc_patch seed) {
  PUSH(s->job, &s->sheets, sheet, .hopeful = false);
  if (!aptc_ok(s->job))
    return;
  uint32_t number = (uint32_t)s->sheets.count;
  sheet *made = sheet_of(s, number);
  add(s->job, &made->patches, seed);
  aptc_visit(&s->trail, seed.centre, 0.7 * step, number);
  for (size_t done = 0; done < made->patches.count && aptc_poll(s->job); done++) {
    const aptc_patch from = ((aptc_patch *)made->patches.items)[done];
    aptc_vector across[2];
    aptc_perpendiculars(from.axis, across);
    for (int turn = 0; turn < 6; turn++)
      try_step(s, number, from, aptc_around((aptc_vector){0}, across, 1, turn / 6.0));
  }
  if (made->patches.count >= fewest_patches)
    prune_branches(s->job, made);
  made->hopeful =
      made->patches.count >= fewest_patches &&
      (2 * made->closed.count >= made->open.count || made->patches.count >= too_many_for_a_plate) &&
      is_surprising(s, made);
  if (!made->hopeful)
    free_sheet(made);
}

static size_t count_near(const aptc_list *patches, aptc_vector place, double radius,
                         aptc_vector *pull) {
  size_t count = 0;
  for (size_t i = 0; i < patches->count; i++) {
    aptc_vector offset = aptc_minus(((aptc_patch *)patches->items)[i].centre, place);
    if (aptc_dot(offset, offset) < radius * radius) {
      *pull = aptc_moved(*pull, aptc_unit(offset), 1);
      count++;
    }
  }
  return count;
}

static bool meets_other(const sheet_search *s, const sheet *own, aptc_vector place) {
  aptc_vector pull = {0};
  for (size_t number = 1; number <= s->sheets.count; number++)
    if (sheet_of(s, number) != own && count_near(&sheet_of(s, number)->patches, place, 7, &pull))
      return true;
  return false;
}

/* A failure with patches all around it is only a hole, and is filled. */
static void judge(const sheet_search *s, const sheet *made) {
  SCOPED_BY(aptc_list_free) aptc_list cover = {0};
  size_t loose = 0, rim = made->closed.count;
  for (size_t i = 0; i < made->patches.count; i++)
    add(s->job, &cover, ((aptc_patch *)made->patches.items)[i]);
  for (size_t i = 0; i < made->closed.count; i++)
    add(s->job, &cover, ((aptc_patch *)made->closed.items)[i]);
  for (size_t i = 0; i < made->open.count; i++) {
    const aptc_patch *end = (aptc_patch *)made->open.items + i;
    aptc_vector pull = {0};
    double around = (double)count_near(&made->patches, end->centre, 2.2 * step, &pull);
    bool hole = aptc_length(pull) < 0.35 * around, met = meets_other(s, made, end->centre);
    rim += !hole;
    loose += !hole && !met;
    if (!met)
      add(s->job, &cover, *end);
  }
  if ((made->patches.count < 60 ? 4 : 2) * loose <= rim && aptc_ok(s->job))
    s->tracer->take(s->tracer->data, APTC_SHEET, s->tracer->scale, &cover);
}

bool aptc_trace_sheets(aptc_job *job, const aptc_tracer *tracer) {
  SCOPED_BY(free_search) sheet_search s = {.job = job, .tracer = tracer};
  SCOPED_BY(aptc_list_free) aptc_list seeds = {0};
  if (!aptc_find_seeds(job, tracer->relief, APTC_SHEET, &seeds) ||
      !aptc_trail_create(job, tracer, APTC_SHEET, &s.trail))
    return false;
  for (size_t i = 0; i < seeds.count && aptc_ok(job); i++) {
    const aptc_patch *seed = (aptc_patch *)seeds.items + i;
    if (!aptc_visitor(&s.trail, seed->centre) && !aptc_known(tracer, seed->centre))
      grow(&s, *seed);
  }
  for (size_t number = 1; number <= s.sheets.count && aptc_poll(job); number++)
    if (sheet_of(&s, number)->hopeful)
      judge(&s, sheet_of(&s, number));
  return aptc_ok(job);
}
