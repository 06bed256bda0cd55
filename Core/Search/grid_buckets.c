/* The first level of the sort: from the input, in whatever form, to records in buckets. */
#include "Search/grid_sort.h"

enum { BATCH = 512, LANES = 4 };
static const float farthest = 1e12f; /* nm; keeps squared distances within a float */

typedef struct {
  record records[BATCH];
  uint32_t bucket[BATCH];
} batch;

static uint32_t atom_of(const grid_sort *sort, size_t item) {
  return sort->atoms ? sort->atoms[item] : (uint32_t)item;
}

/* Reads four floats for each atom, and so must not get the last one of the input. */
APTC_VECTORISED static void load_floats(const grid_sort *sort, size_t first, int count,
                                        record *restrict out) {
  typedef uint32_t words __attribute__((vector_size(sizeof(record))));
  const float *positions = sort->grid->block->atoms.positions;
  const uint32_t *atoms = sort->atoms;
  for (size_t item = first; item < first + count; item++) {
    uint32_t atom = atoms ? atoms[item] : (uint32_t)item;
    words whole;
    if (atoms)
      __builtin_prefetch(positions + 3 * (size_t)atoms[LESSER(item + 64, sort->count - 1)]);

    memcpy(&whole, positions + 3 * (size_t)atom, sizeof whole);
    whole[3] = atom;
    memcpy(out++, &whole, sizeof whole);
  }
}

static void load_carefully(grid_sort *sort, size_t first, int count, record *out) {
  const aptc_block *block = sort->grid->block;
  for (int i = 0; i < count; i++) {
    uint32_t atom = out[i].atom = atom_of(sort, first + i);
    double stored[3], at[3] = {0};
    aptc_position(&block->atoms, atom, stored);
    if (fabs(stored[0]) < farthest && fabs(stored[1]) < farthest && fabs(stored[2]) < farthest)
      memcpy(at, stored, sizeof at);
    else if (aptc_takes_part(block, atom))
      aptc_set_failure(sort->job, APTC_BAD_INPUT,
                       "Atom %lld is at (%g, %g, %g), which is no place.",
                       (long long)aptc_index(block, atom), stored[0], stored[1], stored[2]);
    aptc_wrap(block, at);
    if (block->periodic && (at[0] != stored[0] || at[1] != stored[1] || at[2] != stored[2]))
      atomic_store_explicit(&sort->wrapped, true, memory_order_relaxed);
    for (int axis = 0; axis < 3; axis++)
      out[i].at[axis] = (float)(at[axis] - sort->grid->shift[axis]);
  }
}

/* Takes x, y and z of each atom at that stride. False if one does not lie where it should. */
static inline bool find_buckets(const grid_sort *sort, const float *restrict at, size_t stride,
                                size_t count, uint32_t *restrict bucket) {
  const aptc_grid grid = *sort->grid;
  const aptc_block *block = grid.block;
  const int row_bits = sort->row_bits;
  float low[3], high[3];
  for (int axis = 0; axis < 3; axis++) {
    low[axis] = block->periodic ? GREATER((float)block->box.low[axis], -farthest) : -farthest;
    high[axis] = block->periodic ? LESSER((float)block->box.high[axis], farthest) : farthest;
  }
  int inside = 1;
  for (size_t i = 0; i < count; i++) {
    const float *own = at + stride * i;
    inside &= aptc_between(own, low, high);
    bucket[i] = (CELL(grid, 2, own[2]) * grid.cells[1] + CELL(grid, 1, own[1])) >> row_bits;
  }
  return inside;
}

/* Atoms that take no part go to one more bucket, which is never stored. */
APTC_VECTORISED static void load(grid_sort *sort, size_t first, int count, bool fill,
                                 batch *restrict out) {
  const aptc_block *block = sort->grid->block;
  const aptc_atoms *input = &block->atoms;
  bool plain = !input->double_precision && first + count < sort->count;
  if (plain && (fill || sort->atoms))
    load_floats(sort, first, count, out->records);
  if (plain && !sort->atoms)
    plain = find_buckets(sort, (const float *)input->positions + 3 * first, 3, count, out->bucket);
  else if (plain)
    plain = find_buckets(sort, (const float *)out->records, 4, count, out->bucket);
  if (!plain) {
    load_carefully(sort, first, count, out->records);
    find_buckets(sort, (const float *)out->records, 4, count, out->bucket);
  }
  const uint16_t *restrict ion = input->ion;
  const uint32_t nowhere = (uint32_t)sort->buckets;
  const uint16_t absent = (uint16_t)block->absent_ion;
  if (ion && !sort->atoms && block->absent_ion >= 0)
    for (int i = 0; i < count; i++)
      out->bucket[i] = ion[first + i] != absent ? out->bucket[i] : nowhere;
}

static void store(const grid_sort *sort, const batch *in, int count, uint32_t *restrict next) {
  record *records = (record *)sort->grid->packs;
  uint32_t nowhere = (uint32_t)sort->buckets;
  for (int i = 0; i < count; i++) {
    uint32_t bucket = in->bucket[i], slot = next[bucket];
    next[bucket] = slot + (bucket != nowhere);
    records[slot] = in->records[i];
  }
}

/* Counts the buckets, or fills them. Each part of the input has its own place in each bucket. */
static bool pass_over_atoms(grid_sort *sort, bool fill) {
#pragma omp parallel for num_threads(sort->job->threads) schedule(dynamic)
  for (int part = 0; part < sort->parts; part++) {
    uint32_t *next = sort->next + part * (sort->buckets + 1);
    size_t begin = sort->count * part / sort->parts, end = sort->count * (part + 1) / sort->parts;
    batch loaded;
    uint32_t counts[MOST_BUCKETS + 2][LANES] = {{0}}; /* successive atoms often share a bucket */
    for (size_t first = begin; first < end; first += BATCH) {
      if ((first - begin) % (256 * BATCH) == 0 &&
          !aptc_tick(sort->job, (fill + (double)first / (double)sort->count) / 3))
        break;
      int count = (int)LESSER(end - first, BATCH);
      load(sort, first, count, fill, &loaded);
      if (fill)
        store(sort, &loaded, count, next);
      else
        for (int i = 0; i < count; i++)
          counts[loaded.bucket[i]][i % LANES]++;
    }
    for (size_t i = 0; !fill && i < LANES * sort->buckets; i++)
      next[i / LANES] += counts[i / LANES][i % LANES];
  }
  return aptc_ok(sort->job);
}

static bool make_room(grid_sort *sort) {
  aptc_grid *grid = sort->grid;
  uint32_t slot = 0;
  for (size_t bucket = 0; bucket < sort->buckets; bucket++) {
    sort->bucket_start[bucket] = slot;
    for (int part = 0; part < sort->parts; part++) {
      uint32_t *next = &sort->next[part * (sort->buckets + 1) + bucket], count = *next;
      *next = slot;
      slot += count;
    }
  }
  grid->count = sort->bucket_start[sort->buckets] = slot;
  /* Each part drops the atoms that take no part into a pack of its own, past the last one. */
  size_t whole = grid->count / APTC_PACK, room = whole + 1 + sort->parts;
  for (int part = 0; part < sort->parts; part++)
    sort->next[part * (sort->buckets + 1) + sort->buckets] = (whole + 1 + part) * APTC_PACK;
  if (!aptc_afford(sort->job, 17.0 * APTC_PACK * (double)room, "Sorting the atoms"))
    return false;
  grid->packs = NEW(sort->job, aptc_pack, room);
  grid->start = NEW(sort->job, uint32_t, sort->rows * grid->cells[0] + 1);
  for (size_t spare = slot; grid->packs && spare < (whole + 1) * APTC_PACK; spare++)
    ((record *)grid->packs)[spare] = (record){{NAN, NAN, NAN}, 0};
  return aptc_ok(sort->job);
}

bool aptc_fill_buckets(grid_sort *sort) {
  return pass_over_atoms(sort, false) && make_room(sort) && pass_over_atoms(sort, true);
}
