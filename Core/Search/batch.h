/* The quick way to the atoms in balls of a known radius. A batch of balls is planned at once:
 * the packs of each are worked out with one ball in each vector lane, and listed in the order of
 * their use, so that a kernel can fetch them from memory several balls ahead. */
#ifndef APTC_BATCH_H
#define APTC_BATCH_H

#include "Search/ball.h"
#include "Search/shelf.h"

enum { APTC_BATCH = 64 };

/* A ball has an image for each face of a periodic box that it crosses, so eight at most. */
enum { APTC_IMAGES = 8 * APTC_BATCH };

/* One thread's memory. */
typedef struct {
  aptc_job *job;
  const aptc_grid *grid;
  const aptc_kernels *kernels;
  uint32_t most_packs; /* a ball that reaches more is left to the caller */
  bool middle_only;    /* look only at the row through each centre, and so miss atoms */
  aptc_gather gather;  /* what the last ball held; `marks` and the hollow are the caller's to set */

  int count;
  size_t most_slots;        /* that a planned ball reaches */
  double error[APTC_BATCH]; /* of each ball's squared distances */
  int first_image[APTC_BATCH + 1];

  float centre[3][APTC_IMAGES], squared_radius[APTC_IMAGES];
  uint32_t lowest_pack[APTC_IMAGES];
  uint32_t first_number[APTC_IMAGES + 1];
  bool too_large[APTC_IMAGES];
  aptc_list rows, numbers, squares, slots;

  /* Only for a lean grid. */
  aptc_shelf shelf;
  aptc_list places;
  int first_ordered, end_ordered, images;
  uint32_t turn[APTC_IMAGES]; /* at which each image's packs are on the shelf */
} aptc_batch;

/* For aptc_batch_free, which takes its address. NULL on failure. */
aptc_batch *aptc_batch_create(aptc_job *job, const aptc_grid *grid, double most_atoms);
void aptc_batch_free(aptc_batch **batch);

/* Adds the ball with the number `count`. Slots below `lowest_slot` may be left out of it. */
static inline void aptc_batch_add(aptc_batch *batch, const double centre[3], double radius,
                                  uint32_t lowest_slot) {
  aptc_ball ball;
  aptc_place_ball(batch->grid, centre, radius, &ball);
  int image = batch->first_image[batch->count];
  double error = batch->error[batch->count] = aptc_square_error(&ball, radius);
  for (int i = 0; !ball.overlapping && i < ball.image_count; i++, image++) {
    for (int axis = 0; axis < 3; axis++)
      batch->centre[axis][image] = (float)ball.images[i][axis];
    batch->squared_radius[image] = (float)(radius * radius + error);
    batch->lowest_pack[image] = lowest_slot / APTC_PACK;
  }
  batch->first_image[++batch->count] = image;
}

/* The same for a ball around the atom in a slot. */
static inline void aptc_batch_add_slot(aptc_batch *batch, uint32_t slot, double radius,
                                       uint32_t lowest_slot) {
  const aptc_grid *grid = batch->grid;
  double centre[3];
  aptc_slot_position(grid, slot, centre);
  if (!grid->verbatim || grid->block->periodic) {
    aptc_batch_add(batch, centre, radius, lowest_slot);
    return;
  }
  const int image = batch->first_image[batch->count];
  const double error = batch->error[batch->count] = aptc_kernel_error(radius);
  for (int axis = 0; axis < 3; axis++)
    batch->centre[axis][image] = (float)centre[axis];
  batch->squared_radius[image] = (float)(radius * radius + error);
  batch->lowest_pack[image] = lowest_slot / APTC_PACK;
  batch->first_image[++batch->count] = image + 1;
}

/* Ends the adding; the next ball that is added starts a new batch. */
bool aptc_batch_plan(aptc_batch *batch);

/* The kernels fetch only the coordinates ahead. This fetches the atoms' numbers for one ball. */
static inline void aptc_batch_prefetch_atoms(const aptc_batch *batch, int ball) {
  const uint32_t *numbers = batch->numbers.items, *first = batch->first_number;
  for (uint32_t i = first[batch->first_image[ball]]; i < first[batch->first_image[ball + 1]]; i++)
    __builtin_prefetch(batch->grid->atoms + (size_t)numbers[i] * APTC_PACK);
}

/* Puts the packs of an image on the shelf. */
void aptc_batch_shelve(aptc_batch *batch, int image);

/* The packs of a planned image. They hold until the next are asked for. */
static inline aptc_packs aptc_batch_packs(aptc_batch *batch, int image) {
  const uint32_t first = batch->first_number[image], count = batch->first_number[image + 1] - first;
  const uint32_t *numbers = (uint32_t *)batch->numbers.items + first;
  if (batch->grid->packs)
    return (aptc_packs){batch->grid->packs, numbers, numbers, count};
  aptc_batch_shelve(batch, image);
  return (aptc_packs){batch->shelf.packs, (uint32_t *)batch->places.items + first, numbers, count};
}

/* Hands the kernel every atom within the ball's radius, and perhaps some within its error beyond
 * the square of that. False if the ball is too large, or meets itself around a periodic box. */
static inline bool aptc_batch_look(aptc_batch *batch, int ball, aptc_gather_kernel *kernel) {
  aptc_gather *gather = &batch->gather;
  gather->square_count = gather->slot_count = 0;
  int image = batch->first_image[ball], end = batch->first_image[ball + 1];
  for (bool any = image < end;; image++) {
    if (image == end || batch->too_large[image])
      return any && image == end;
    for (int axis = 0; axis < 3; axis++)
      gather->centre[axis] = batch->centre[axis][image];
    gather->squared_radius = batch->squared_radius[image];
    const aptc_packs packs = aptc_batch_packs(batch, image);
    kernel(gather, &packs);
  }
}

static inline bool aptc_batch_gather(aptc_batch *batch, int ball) {
  return aptc_batch_look(batch, ball, batch->kernels->gather);
}

#endif
