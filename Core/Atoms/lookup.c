#include "Atoms/lookup.h"

#include "Support/hash.h"

bool aptc_look_up(aptc_job *job, const aptc_block *block, const int64_t *indices, size_t count,
                  aptc_list *found) {
  size_t size = 1024;
  while (size < 4 * count)
    size *= 2;
  /* Chains of the places with one hash, each plus one. */
  SCOPED uint32_t *first = ZEROS(job, uint32_t, size);
  SCOPED uint32_t *next = NEW(job, uint32_t, count);
  if (!first || !next)
    return false;
  for (size_t place = 0; place < count; place++) {
    uint32_t *head = &first[aptc_hash(0, indices[place]) & (size - 1)];
    next[place] = *head;
    *head = (uint32_t)place + 1;
  }
  for (int64_t atom = 0; atom < block->atoms.count && (atom % (1 << 20) || aptc_poll(job));
       atom++) {
    const int64_t index = aptc_index(block, atom);
    for (uint32_t link = first[aptc_hash(0, index) & (size - 1)]; link; link = next[link - 1])
      if (indices[link - 1] == index && aptc_takes_part(block, atom)) {
        double at[3];
        aptc_position(&block->atoms, atom, at);
        PUSH(job, found, aptc_found_atom, link - 1, index, {at[0], at[1], at[2]});
      }
  }
  if (found->count)
    qsort(found->items, found->count, sizeof(aptc_found_atom), aptc_compare_keys);
  return aptc_ok(job);
}
