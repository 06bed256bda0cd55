/* SPDX-License-Identifier: GPL-3.0-or-later */
/* A growing array, and a hash map that keeps large range files from costing quadratic time. */
#include "Files/support.h"

#include <stdlib.h>
#include <string.h>

void *aptf_grow(void *items, size_t *capacity, size_t needed, size_t item_size) {
  if (items && needed <= *capacity)
    return items;
  if (needed > SIZE_MAX / 4 / item_size)
    return NULL;
  const size_t larger = needed < 8 ? 16 : 2 * needed;
  void *grown = realloc(items, larger * item_size);
  if (grown)
    *capacity = larger;
  return grown;
}

struct aptf_map_slot {
  char *key; /* owned; NULL in an empty slot */
  size_t value;
};

/* The slot that holds `key`, or else the empty one where it belongs. FNV-1a, linear probing. */
static struct aptf_map_slot *locate(const aptf_map *map, const char *key) {
  uint64_t hash = UINT64_C(14695981039346656037);
  for (const char *c = key; *c; ++c)
    hash = (hash ^ (unsigned char)*c) * UINT64_C(1099511628211);
  size_t index = (size_t)(hash ^ hash >> 32) & (map->capacity - 1);
  while (map->slots[index].key && strcmp(map->slots[index].key, key) != 0)
    index = (index + 1) & (map->capacity - 1);
  return &map->slots[index];
}

bool aptf_map_find(const aptf_map *map, const char *key, size_t *value) {
  if (map->count == 0)
    return false;
  const struct aptf_map_slot *slot = locate(map, key);
  if (slot->key && value)
    *value = slot->value;
  return slot->key != NULL;
}

static bool enlarge(aptf_map *map) {
  aptf_map larger = {.capacity = map->capacity ? 2 * map->capacity : 32, .count = map->count};
  larger.slots = calloc(larger.capacity, sizeof *larger.slots);
  if (!larger.slots)
    return false;
  for (size_t i = 0; i < map->capacity; ++i)
    if (map->slots[i].key)
      *locate(&larger, map->slots[i].key) = map->slots[i];
  free(map->slots);
  *map = larger;
  return true;
}

bool aptf_map_add(aptf_map *map, const char *key, size_t value) {
  if (2 * map->count >= map->capacity && !enlarge(map))
    return false;
  struct aptf_map_slot *slot = locate(map, key);
  if (slot->key)
    return true;
  slot->key = strdup(key);
  slot->value = value;
  map->count += slot->key != NULL;
  return slot->key != NULL;
}

void aptf_map_free(aptf_map *map) {
  for (size_t i = 0; i < map->capacity; ++i)
    free(map->slots[i].key);
  free(map->slots);
  *map = (aptf_map){0};
}
