/* Connected sets of voxels, and whether they span the specimen. */
#include "Features/zones.h"

uint32_t *aptc_find_pieces(aptc_job *job, const aptc_field *field, const uint8_t *flags,
                           aptc_list *pieces) {
  SCOPED uint32_t *queue = NEW(job, uint32_t, field->count);
  uint32_t *piece = queue ? ZEROS(job, uint32_t, field->count) : NULL;
  const size_t strides[4] = {1, field->size[0], aptc_voxel(field, 0, 0, 1), field->count};
  for (size_t seed = 0; piece && seed < field->count; seed++) {
    if (piece[seed] || !flags[seed] || !aptc_inside(field, seed))
      continue;
    size_t size = 1;
    piece[queue[0] = (uint32_t)seed] = (uint32_t)pieces->count + 1;
    for (size_t done = 0; done < size; done++)
      for (int axis = 0; axis < 3; axis++) {
        size_t from = queue[done], stride = strides[axis];
        size_t along = (uint32_t)from % (uint32_t)strides[axis + 1];
        const size_t next[2] = {along >= stride ? from - stride : from,
                                along + stride < strides[axis + 1] ? from + stride : from};
        for (int side = 0; side < 2; side++)
          if (!piece[next[side]] && flags[next[side]] && aptc_inside(field, next[side]))
            piece[queue[size++] = (uint32_t)next[side]] = piece[seed];
      }
    PUSH(job, pieces, aptc_piece, seed, size);
  }
  if (aptc_ok(job))
    return piece;
  aptc_free(piece);
  return NULL;
}

static bool separates(aptc_job *job, const aptc_field *field, const uint32_t *piece,
                      uint32_t number, size_t specimen) {
  SCOPED uint8_t *rest = NEW(job, uint8_t, field->count);
  SCOPED_BY(aptc_list_free) aptc_list parts = {0};
  SCOPED uint8_t *touches = NULL;
  for (size_t voxel = 0; rest && voxel < field->count; voxel++)
    rest[voxel] = piece[voxel] != number;
  SCOPED uint32_t *part = rest ? aptc_find_pieces(job, field, rest, &parts) : NULL;
  if (!part || !(touches = ZEROS(job, uint8_t, parts.count + 1)))
    return false;
  /* A specimen may be in parts to begin with. */
  const size_t strides[3] = {1, field->size[0], aptc_voxel(field, 0, 0, 1)};
  for (size_t voxel = strides[2]; voxel + strides[2] < field->count; voxel++)
    for (int axis = 0; !rest[voxel] && axis < 3; axis++)
      touches[part[voxel - strides[axis]]] = touches[part[voxel + strides[axis]]] = true;
  int large = 0;
  for (size_t i = 0; i < parts.count; i++)
    large += touches[i + 1] && ((aptc_piece *)parts.items)[i].size > specimen / 50;
  return large > 1;
}

typedef struct {
  int x, y, z, own;
} sample;

/* Small sections do not count: any particle fills one at a corner. */
APTC_VECTORISED static bool fills_section(const aptc_field *field, const aptc_list *samples,
                                          double weight, aptc_vector normal) {
  enum { SLICES = 256, RUN = 512, COPIES = 4 }; /* successive samples often share a slice */
  double diagonal = aptc_length((aptc_vector){field->size[0], field->size[1], field->size[2]});
  double thickness = fmax(2, 2 * diagonal / (SLICES - 1));
  double least = fmin(0.15 * pow((double)samples->count * weight, 2.0 / 3), 700);
  int counts[2 * SLICES][COPIES] = {{0}};
  for (size_t first = 0; first < samples->count; first += RUN) {
    const sample *s = (sample *)samples->items + first;
    const int count = (int)LESSER(samples->count - first, RUN);
    int places[RUN];
    for (int i = 0; i < count; i++) {
      const double height = aptc_dot((aptc_vector){s[i].x, s[i].y, s[i].z}, normal);
      places[i] = (2 * (int)((height + diagonal) / thickness) + s[i].own) * COPIES + i % COPIES;
    }
    for (int i = 0; i < count; i++)
      ((int *)counts)[places[i]]++;
  }
  for (int slice = 0; slice < SLICES; slice++) {
    int all = 0, own = 0;
    for (int copy = 0; copy < COPIES; copy++) {
      all += counts[2 * slice][copy] + counts[2 * slice + 1][copy];
      own += counts[2 * slice + 1][copy];
    }
    if (all >= fmax(least * thickness / weight, 30) && own >= 0.85 * all)
      return true;
  }
  return false;
}

bool aptc_spans(aptc_job *job, const aptc_field *field, const uint32_t *piece, uint32_t number) {
  enum { DIRECTIONS = 100 };
  SCOPED_BY(aptc_list_free) aptc_list samples = {0};
  double share = fmin(1e5 / (double)field->count, 1);
  const aptc_window all = aptc_window_around(field, (aptc_vector){0}, INFINITY);
  FOR_WINDOW(all, x, y, z) {
    const size_t voxel = aptc_voxel(field, x, y, z);
    if (aptc_inside(field, voxel) && aptc_drawn(0, (int64_t)voxel, share))
      PUSH(job, &samples, sample, x, y, z, piece[voxel] == number);
  }
  atomic_bool fills = false;
#pragma omp parallel for num_threads(job->threads) schedule(dynamic)
  for (int i = DIRECTIONS - 1; i >= 0; i--)
    if (!fills && fills_section(field, &samples, 1 / share, aptc_spread_direction(i, DIRECTIONS)))
      fills = true;
  return fills || separates(job, field, piece, number, (size_t)((double)samples.count / share));
}
