#include "Search/batch.h"

enum { LANES = 16, RUN = 8 };
enum { MOST_SHELVED = 1 << 15 }; /* packs of one ball; the shelf then takes 25 MB */

/* The packs of one row of cells, for the image in each lane. */
typedef struct {
  uint32_t first[LANES], count[LANES];
} row_packs;

/* Images, in units of cells. */
typedef struct {
  float at[3][LANES];
  float squared_reach[LANES]; /* nm^2; negative where there is nothing to find */
  int low[3][LANES];          /* the first row along y and z */
  int span[3];                /* the most rows that any of them has */
} lane_images;

aptc_batch *aptc_batch_create(aptc_job *job, const aptc_grid *grid, double most_atoms) {
  aptc_batch *batch = ZEROS(job, aptc_batch, 1);
  if (!batch)
    return NULL;
  batch->job = job;
  batch->grid = grid;
  batch->kernels = aptc_choose_kernels(job->context->kernel);
  batch->most_packs = (uint32_t)fmin(most_atoms / APTC_PACK + 128,
                                     grid->packs ? UINT32_MAX / APTC_IMAGES - 1 : MOST_SHELVED);
  if (grid->packs || aptc_shelf_create(job, grid, batch->most_packs, &batch->shelf))
    return batch;
  aptc_batch_free(&batch);
  return NULL;
}

void aptc_batch_free(aptc_batch **batch) {
  if (!*batch)
    return;
  aptc_list_free(&(*batch)->rows);
  aptc_list_free(&(*batch)->numbers);
  aptc_list_free(&(*batch)->squares);
  aptc_list_free(&(*batch)->slots);
  aptc_list_free(&(*batch)->places);
  aptc_shelf_free(&(*batch)->shelf);
  aptc_free(*batch);
}

/* A centre beyond the grid is taken to be at its edge, which is nearer to every cell. */
static inline void place_images(aptc_batch *batch, int first, int count,
                                lane_images *restrict out) {
  const aptc_grid grid = *batch->grid;
  const float padding = (float)(4 * grid.padding), rows_matter = !batch->middle_only;
  float reach[LANES];
  int spans[3][LANES];
  for (int lane = 0; lane < LANES; lane++)
    reach[lane] = sqrtf(batch->squared_radius[first + lane]) * 1.00001f + padding;
  for (int axis = 0; axis < 3; axis++) {
    const float last = (float)(grid.cells[axis] - 1);
#pragma omp simd
    for (int lane = 0; lane < LANES; lane++) {
      float at = (batch->centre[axis][first + lane] - grid.origin[axis]) * grid.scale[axis];
      float across = reach[lane] * grid.scale[axis] * rows_matter;
      out->at[axis][lane] = at = aptc_clamp_cells(at, last + 1);
      out->low[axis][lane] = (int)aptc_clamp_cells(at - across, last);
      spans[axis][lane] = (int)aptc_clamp_cells(at + across, last) - out->low[axis][lane] + 1;
    }
  }
  int span_y = 0, span_z = 0;
  const int most_rows = (int)batch->most_packs;
  for (int lane = 0; lane < LANES; lane++) {
    bool too_large = spans[1][lane] * spans[2][lane] > most_rows;
    int wanted = (lane < count) & !too_large;
    batch->too_large[first + lane] = too_large;
    out->squared_reach[lane] = wanted ? reach[lane] * reach[lane] : -1;
    span_y = GREATER(span_y, spans[1][lane] * wanted);
    span_z = GREATER(span_z, spans[2][lane] * wanted);
  }
  out->span[1] = span_y;
  out->span[2] = span_z;
}

/* Leaves, for each image, the cells of one row that it reaches: the first, and the end. */
static inline void find_chords(const aptc_grid *restrict grid, const lane_images *restrict images,
                               int across, int up, row_packs *restrict cells) {
  const float width_y = (float)grid->width[1], width_z = (float)grid->width[2];
  const float last = (float)(grid->cells[0] - 1);
#pragma omp simd
  for (int lane = 0; lane < LANES; lane++) {
    int y = images->low[1][lane] + across, z = images->low[2][lane] + up;
    float gap_y = fabsf((float)y + 0.5f - images->at[1][lane]) - 0.5f;
    float gap_z = fabsf((float)z + 0.5f - images->at[2][lane]) - 0.5f;
    gap_y = (gap_y > 0 ? gap_y : 0) * width_y;
    gap_z = (gap_z > 0 ? gap_z : 0) * width_z;
    float left = images->squared_reach[lane] - gap_y * gap_y - gap_z * gap_z;
    float half = sqrtf(fabsf(left)) * grid->scale[0], x = images->at[0][lane];
    uint32_t row = ((uint32_t)z * grid->cells[1] + y) * grid->cells[0];
    uint32_t reached = -(uint32_t)((left >= 0) & (y < grid->cells[1]) & (z < grid->cells[2]));
    cells->first[lane] = (row + (int)aptc_clamp_cells(x - half, last)) & reached;
    cells->count[lane] = (row + (int)aptc_clamp_cells(x + half, last) + 1) & reached;
  }
}

/* Rows come by rising slot, and a pack that two of them share goes to the first. */
static inline void find_packs(row_packs *restrict row, uint32_t *restrict done,
                              uint32_t *restrict total) {
#pragma omp simd
  for (int lane = 0; lane < LANES; lane++) {
    uint32_t begin = row->first[lane], end = row->count[lane];
    uint32_t before = done[lane], first = GREATER(begin / APTC_PACK, before);
    uint32_t after = (end + APTC_PACK - 1) / APTC_PACK & -(uint32_t)(begin < end);
    after = GREATER(after, first);
    row->first[lane] = first;
    total[lane] += row->count[lane] = after - first;
    done[lane] = after;
  }
}

APTC_VECTORISED static bool plan_lanes(aptc_batch *batch, int first, int count) {
  const aptc_grid grid = *batch->grid;
  lane_images images;
  place_images(batch, first, count, &images);
  size_t row_count = (size_t)images.span[1] * images.span[2];
  batch->rows.count = 0;
  row_packs *const rows = aptc_list_grow(batch->job, &batch->rows, row_count, sizeof *rows);
  if (!rows)
    return false;
  for (int up = 0; up < images.span[2]; up++)
    for (int across = 0; across < images.span[1]; across++)
      find_chords(&grid, &images, across, up, &rows[up * images.span[1] + across]);
  for (row_packs *row = rows; row < rows + row_count; row++)
    for (int lane = 0; lane < LANES; lane++) {
      row->first[lane] = grid.start[row->first[lane]];
      row->count[lane] = grid.start[row->count[lane]];
    }
  uint32_t total[LANES] = {0}, *number = batch->first_number + first;
  for (size_t row = 0; row < row_count; row++)
    find_packs(&rows[row], batch->lowest_pack + first, total);
  for (int lane = 0; lane < count; lane++) {
    batch->too_large[first + lane] |= total[lane] > batch->most_packs;
    number[lane + 1] = number[lane] + (batch->too_large[first + lane] ? 0 : total[lane]);
  }

  batch->numbers.count = number[0];
  uint32_t *next = aptc_list_grow(batch->job, &batch->numbers,
                                  number[count] - number[0] + APTC_SPARE, sizeof *next);
  typedef uint32_t run __attribute__((vector_size(RUN * sizeof(uint32_t))));
  for (int lane = 0; next && lane < count; lane++)
    for (size_t row = 0, end = batch->too_large[first + lane] ? 0 : row_count; row < end; row++) {
      /* Writing more than a row has takes no branch; the next row overwrites it. */
      uint32_t length = rows[row].count[lane], written = 0;
      run packs = (run){0, 1, 2, 3, 4, 5, 6, 7} + rows[row].first[lane];
      do {
        memcpy(next + written, &packs, sizeof packs);
        packs += RUN;
      } while ((written += RUN) < length);
      next += length;
    }
  return next != NULL;
}

/* Orders as many images as the shelf takes, so that it can fetch ahead. */
static void order_images(aptc_batch *batch, int image) {
  const uint32_t *numbers = batch->numbers.items, *first = batch->first_number;
  uint32_t *places = batch->places.items;
  aptc_load_shelf(&batch->shelf, batch->shelf.ordered); /* for balls that were passed over */
  const size_t end = first[image] + batch->shelf.most_ordered;
  for (batch->first_ordered = image; image < batch->images && first[image + 1] <= end; image++)
    batch->turn[image] = aptc_order_packs(&batch->shelf, numbers + first[image],
                                          first[image + 1] - first[image], places + first[image]);
  batch->end_ordered = image;
  memset(places + first[image], 0, APTC_SPARE * sizeof *places);
}

void aptc_batch_shelve(aptc_batch *batch, int image) {
  if (image < batch->first_ordered || image >= batch->end_ordered)
    order_images(batch, image);
  aptc_load_shelf(&batch->shelf, batch->turn[image]);
}

bool aptc_batch_plan(aptc_batch *batch) {
  int balls = batch->count, images = batch->images = batch->first_image[balls];
  batch->count = batch->end_ordered = 0;
  for (int first = 0; first < images; first += LANES)
    if (!plan_lanes(batch, first, LESSER(images - first, LANES)))
      return false;
  if (!images)
    return true;
  uint32_t *numbers = batch->numbers.items, most = 0;
  memset(numbers + batch->first_number[images], 0, APTC_SPARE * sizeof *numbers);
  if (!batch->grid->packs &&
      !aptc_list_reserve(batch->job, &batch->places, batch->numbers.capacity, sizeof *numbers))
    return false;
  for (int i = 0; batch->grid->packs && i < APTC_AHEAD; i++)
    aptc_prefetch(batch->grid->packs + numbers[i]);
  for (int ball = 0; ball < balls; ball++)
    most = GREATER(most, batch->first_number[batch->first_image[ball + 1]] -
                             batch->first_number[batch->first_image[ball]]);
  batch->most_slots = (size_t)most * APTC_PACK;
  size_t room = batch->most_slots + APTC_SPARE;
  batch->squares.count = batch->slots.count = 0;
  batch->gather.squares = aptc_list_grow(batch->job, &batch->squares, room, sizeof(float));
  batch->gather.slots = aptc_list_grow(batch->job, &batch->slots, room, sizeof(uint32_t));
  return batch->gather.squares && batch->gather.slots;
}
