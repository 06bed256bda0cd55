#include "Search/shelf.h"

enum {
  ROWS = 128,           /* of average length, which hold some layers of a brick at the widest */
  MOST_HINTS = 1 << 19, /* the packs of some planes, so that few that are in use share a hint */
  AHEAD = 3             /* packs whose atoms are on their way from memory */
};

static uint32_t mask_for(size_t count) {
  uint32_t mask = 0;
  while (mask < count - 1)
    mask = 2 * mask + 1;
  return mask;
}

bool aptc_shelf_create(aptc_job *job, const aptc_grid *grid, size_t packs, aptc_shelf *shelf) {
  const size_t all = grid->count / APTC_PACK + 1;
  const size_t in_rows = ROWS * all / ((size_t)grid->cells[1] * grid->cells[2]);
  *shelf = (aptc_shelf){grid, .place_mask = mask_for(GREATER(4 * packs, LESSER(in_rows, 1 << 16))),
                        .hint_mask = mask_for(LESSER(all, MOST_HINTS))};
  const size_t places = shelf->place_mask + (size_t)1;
  shelf->most_ordered = places / 4;
  shelf->packs = NEW(job, aptc_pack, places);
  shelf->numbers = NEW(job, uint32_t, places);
  shelf->hints = ZEROS(job, uint32_t, shelf->hint_mask + (size_t)1);
  if (shelf->numbers)
    memset(shelf->numbers, -1, places * sizeof *shelf->numbers);
  return aptc_ok(job);
}

void aptc_shelf_free(aptc_shelf *shelf) {
  aptc_free(shelf->packs);
  aptc_free(shelf->numbers);
  aptc_free(shelf->hints);
}

uint32_t aptc_order_packs(aptc_shelf *shelf, const uint32_t *numbers, size_t count,
                          uint32_t *restrict places) {
  const aptc_shelf s = *shelf;
  const uint32_t oldest = s.place_mask - (uint32_t)s.most_ordered;
  uint32_t ordered = s.ordered;
  for (size_t i = 0; i < count; i++) {
    const uint32_t number = numbers[i];
    uint32_t turn = s.hints[number & s.hint_mask];
    if (s.numbers[turn & s.place_mask] != number || ordered - turn > oldest) {
      s.hints[number & s.hint_mask] = turn = ordered++;
      s.numbers[turn & s.place_mask] = number;
      __builtin_prefetch(s.grid->atoms + (size_t)number * APTC_PACK);
    }
    places[i] = turn & s.place_mask;
  }
  return shelf->ordered = ordered;
}

void aptc_load_shelf(aptc_shelf *s, uint32_t turn) {
  const aptc_grid *grid = s->grid;
  for (; (int32_t)(turn - s->loaded) > 0; s->loaded++) {
    for (; s->fetched != s->ordered && s->fetched - s->loaded <= AHEAD; s->fetched++)
      aptc_prefetch_atoms(grid,
                          grid->atoms + (size_t)s->numbers[s->fetched & s->place_mask] * APTC_PACK);
    const uint32_t place = s->loaded & s->place_mask;
    aptc_load_pack(grid, s->numbers[place], s->packs + place);
  }
}
