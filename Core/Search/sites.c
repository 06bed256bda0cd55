#include "Search/sites.h"

enum { SPAN = 4096 }; /* flags that are found in one go, and then packed into bits */

typedef void flag_function(const void *data, size_t first, size_t count, uint8_t *flags);

/* Two spare words let the kernels read past the end. */
static uint64_t *no_marks(aptc_job *job, size_t count) {
  return ZEROS(job, uint64_t, count / 64 + 3);
}

static uint64_t *mark(aptc_job *job, size_t count, flag_function *find, const void *data) {
  uint64_t *marks = no_marks(job, count);
  if (!marks)
    return NULL;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic, 16)
  for (size_t first = 0; first < count; first += SPAN) {
    uint8_t flags[SPAN];
    size_t span = LESSER(count - first, SPAN);
    find(data, first, span, flags);
    memset(flags + span, 0, SPAN - span);
    for (size_t word = 0; word * 64 < span; word++) {
      uint64_t bits = 0;
      for (int byte = 0; byte < 8; byte++) {
        uint64_t eight;
        memcpy(&eight, flags + word * 64 + byte * 8, sizeof eight);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
        eight = __builtin_bswap64(eight);
#endif
        bits |= (eight * 0x0102040810204080u >> 56) << 8 * byte;
      }
      marks[first / 64 + word] = bits;
    }
  }
  return marks;
}

typedef struct {
  const aptc_block *block;
  const uint8_t *bytes;
  uint64_t seed;
  double share;
  uint32_t set; /* of ions */
} criterion;

APTC_VECTORISED static void drop_absent(const aptc_block *block, size_t first, size_t count,
                                        uint8_t *restrict flags) {
  const uint16_t *restrict ion = block->atoms.ion;
  const uint16_t absent = (uint16_t)block->absent_ion;
  if (ion && block->absent_ion >= 0)
    for (size_t i = 0; i < count; i++)
      flags[i] &= ion[first + i] != absent;
}

static void flag_any_ions(const void *data, size_t first, size_t count, uint8_t *restrict flags) {
  const criterion c = *(const criterion *)data;
  const uint16_t *restrict ion = c.block->atoms.ion;
  if (!ion)
    memset(flags, (int)(c.set >> 1 & 1), count);
  for (size_t i = 0; ion && i < count; i++)
    flags[i] = ion[first + i] != c.block->absent_ion && c.bytes[ion[first + i]];
}

APTC_VECTORISED static void flag_few_ions(const void *data, size_t first, size_t count,
                                          uint8_t *restrict flags) {
  const criterion c = *(const criterion *)data;
  const uint16_t *restrict ion = c.block->atoms.ion + first;
  memset(flags, 0, count);
  for (uint32_t set = c.set; set; set &= set - 1) {
    const uint16_t type = (uint16_t)__builtin_ctz(set);
    for (size_t i = 0; i < count; i++)
      flags[i] |= ion[i] == type;
  }
}

uint64_t *aptc_mark_ions(aptc_job *job, const aptc_block *block, const uint8_t *ion_flags,
                         int ion_count) {
  criterion c = {.block = block, .bytes = ion_flags};
  bool few = block->atoms.ion != NULL;
  for (int ion = 0; ion < ion_count; ion++)
    if (ion < 32)
      c.set |= (uint32_t)ion_flags[ion] << ion;
    else
      few &= !ion_flags[ion];
  return mark(job, block->atoms.count, few ? flag_few_ions : flag_any_ions, &c);
}

/* The top bits of the hashes settle nearly every draw, and a vector holds many of them. */
APTC_INLINE void draw_run(uint64_t seed, int64_t start, size_t count, double share,
                          uint8_t *restrict flags) {
  const uint32_t limit = (uint32_t)(CLAMP(share, 0, 1) * 0x1p31);
  uint64_t state = aptc_hash_state(seed, start);
  uint32_t doubtful = 0;
  for (size_t i = 0; i < count; i++, state += APTC_HASH_STEP) {
    const uint32_t top = (uint32_t)(aptc_stir(state) >> 33);
    flags[i] = top < limit;
    doubtful |= top == limit;
  }
  for (size_t i = 0; doubtful && i < count; i++)
    flags[i] = aptc_drawn(seed, start + (int64_t)i, share);
}

APTC_VECTORISED static void flag_at_random(const void *data, size_t first, size_t count,
                                           uint8_t *restrict flags) {
  const criterion c = *(const criterion *)data;
  const aptc_block *block = c.block;
  int64_t start = aptc_index(block, first);
  if (first >= block->counted)
    for (size_t i = 0; i < count; i++)
      flags[i] = aptc_drawn(c.seed, block->atoms.index[first - block->counted + i], c.share);
  else if (first + count <= block->counted &&
           aptc_index(block, first + count - 1) == start + (int64_t)count - 1)
    draw_run(c.seed, start, count, c.share, flags);
  else
    for (size_t i = 0; i < count; i++)
      flags[i] = aptc_drawn(c.seed, aptc_index(block, first + i), c.share);
  drop_absent(c.block, first, count, flags);
}

uint64_t *aptc_mark_at_random(aptc_job *job, const aptc_block *block, uint64_t seed, double share) {
  return mark(job, block->atoms.count, flag_at_random,
              &(criterion){.block = block, .seed = seed, .share = share});
}

size_t aptc_count_marks(const uint64_t *marks, size_t words, uint32_t *before) {
  size_t count = 0;
  for (size_t word = 0; word < words; word++) {
    before[word] = (uint32_t)count;
    count += __builtin_popcountll(marks[word]);
  }
  return count;
}

/* Numbers the set bits: fills `before` for each word, and returns the bits' places, for
 * aptc_free(). */
static uint32_t *enumerate(aptc_job *job, const uint64_t *marks, size_t words, uint32_t *before,
                           size_t *count) {
  *count = aptc_count_marks(marks, words, before);
  uint32_t *places = NEW(job, uint32_t, *count);
  if (!places)
    return NULL;
#pragma omp parallel for num_threads(job->threads)
  for (size_t word = 0; word < words; word++) {
    uint32_t *next = places + before[word];
    for (uint64_t bits = marks[word]; bits; bits &= bits - 1)
      *next++ = (uint32_t)(word * 64 + __builtin_ctzll(bits));
  }
  return places;
}

bool aptc_list_marked(aptc_job *job, const aptc_block *block, const uint64_t *marks,
                      aptc_list *atoms) {
  size_t words = block->atoms.count / 64 + 1;
  SCOPED uint32_t *before = NEW(job, uint32_t, words);
  atoms->items = before ? enumerate(job, marks, words, before, &atoms->count) : NULL;
  atoms->capacity = atoms->count;
  return atoms->items != NULL;
}

bool aptc_grid_of_marked(aptc_job *job, const aptc_block *block, const uint64_t *marks,
                         aptc_grid *grid) {
  SCOPED_BY(aptc_list_free) aptc_list atoms = {0};
  return aptc_list_marked(job, block, marks, &atoms) &&
         aptc_grid_create(job, block, atoms.items, atoms.count, grid);
}

typedef struct {
  const uint32_t *atoms;
  const uint32_t *halves; /* the atoms' marks; 32-bit words suit vector gathers */
} slot_source;

APTC_VECTORISED static void flag_slots(const void *data, size_t first, size_t count,
                                       uint8_t *restrict flags) {
  const slot_source source = *(const slot_source *)data;
  const uint32_t swap = __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
  for (size_t i = 0; i < count; i++) {
    uint32_t atom = source.atoms[first + i], half;
    memcpy(&half, &source.halves[(atom / 32) ^ swap], sizeof half);
    flags[i] = half >> atom % 32 & 1;
  }
}

uint64_t *aptc_slot_marks(aptc_job *job, const aptc_grid *grid, const uint64_t *atom_marks) {
  if (!atom_marks)
    return no_marks(job, grid->count);
  return mark(job, grid->count, flag_slots,
              &(slot_source){grid->atoms, (const uint32_t *)atom_marks});
}

bool aptc_sites_of_slots(aptc_job *job, const aptc_grid *grid, uint64_t *marks, aptc_sites *sites) {
  size_t words = grid->count / 64 + 1;
  *sites = (aptc_sites){grid, 0, marks, NEW(job, uint32_t, words), NULL};
  if (sites->marks && sites->before)
    sites->slot = enumerate(job, sites->marks, words, sites->before, &sites->count);
  return sites->slot != NULL;
}

bool aptc_sites_create(aptc_job *job, const aptc_grid *grid, const uint64_t *atom_marks,
                       aptc_sites *sites) {
  *sites = (aptc_sites){.grid = grid, .count = grid->count};
  return !atom_marks ||
         aptc_sites_of_slots(job, grid, aptc_slot_marks(job, grid, atom_marks), sites);
}

void aptc_sites_free(aptc_sites *sites) {
  aptc_free(sites->marks);
  aptc_free(sites->before);
  aptc_free(sites->slot);
  *sites = (aptc_sites){0};
}

static size_t bricks_along(const aptc_grid *grid, int axis) {
  return (grid->cells[axis] + APTC_BRICK_ROWS - 1) / APTC_BRICK_ROWS;
}

size_t aptc_brick_count(const aptc_grid *grid) {
  return bricks_along(grid, 1) * bricks_along(grid, 2);
}

static uint32_t sites_before_row(const aptc_sites *sites, size_t y, size_t z) {
  const aptc_grid *grid = sites->grid;
  uint32_t slot = grid->start[(z * grid->cells[1] + y) * grid->cells[0]];
  return sites->before ? aptc_marks_before(sites->marks, sites->before, slot) : slot;
}

aptc_run aptc_brick_layer(const aptc_sites *sites, size_t brick, int layer) {
  const aptc_grid *grid = sites->grid;
  size_t y = brick % bricks_along(grid, 1) * APTC_BRICK_ROWS;
  size_t z = brick / bricks_along(grid, 1) * APTC_BRICK_ROWS + layer;
  if (z >= (size_t)grid->cells[2])
    return (aptc_run){0, 0};
  return (aptc_run){
      sites_before_row(sites, y, z),
      sites_before_row(sites, LESSER(y + APTC_BRICK_ROWS, (size_t)grid->cells[1]), z)};
}
