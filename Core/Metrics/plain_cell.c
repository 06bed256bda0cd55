/* A large tetrahedron is cut until no point is nearer to any corner than the centre is. The ray to
 * a corner leaves the true cell through the first plane that it meets, so cutting by that one
 * wastes no cut, and the points need no order. */
#include "Metrics/plain_cell.h"

#include "Support/macros.h"

#include <math.h>
#include <string.h>

enum { LANES = 8, FIRST_WALL = APTC_MOST_POINTS, PLANES = 256 };

/* Edge e lies between planes e and e + 1, and the corner at its far end has them the other way. */
typedef struct {
  uint8_t planes[3], next[3];
  bool gone;
} corner;

typedef struct {
  aptc_plain_cell *cell;
  int count, padded;
  corner corners[APTC_MOST_CORNERS];
  float poles[3][APTC_MOST_POINTS]; /* their product with a place is 1 on their plane */
  float longest_pole;
} polytope;

APTC_INLINE void begin(polytope *p, double inradius) {
  static const corner corners[4] = {
      {{FIRST_WALL + 1, FIRST_WALL + 2, FIRST_WALL + 3}, {3, 1, 2}, false},
      {{FIRST_WALL + 3, FIRST_WALL + 2, FIRST_WALL}, {0, 3, 2}, false},
      {{FIRST_WALL + 1, FIRST_WALL + 3, FIRST_WALL}, {0, 1, 3}, false},
      {{FIRST_WALL + 2, FIRST_WALL + 1, FIRST_WALL}, {0, 2, 1}, false}};
  memcpy(p->corners, corners, sizeof corners);
  p->count = 4;
  for (int i = 0; i < 4; i++)
    for (int axis = 0; axis < 3; axis++)
      p->cell->vertices[i][axis] = (i == 0 || i == axis + 1 ? 1.75 : -1.75) * inradius;
}

/* False if a point is all but at the centre. */
APTC_INLINE bool find_poles(polytope *p, double radius) {
  const aptc_plain_cell *cell = p->cell;
  const int count = cell->count;
  double least = INFINITY;
#if defined(__clang__) || __GNUC__ >= 11 /* GCC 8 gets such a reduction wrong */
#pragma omp simd reduction(min : least)
#endif
  for (int i = 0; i < count; i++) {
    const double x = cell->points[0][i], y = cell->points[1][i], z = cell->points[2][i];
    const double square = x * x + y * y + z * z, scale = 2 / square;
    p->poles[0][i] = (float)(x * scale);
    p->poles[1][i] = (float)(y * scale);
    p->poles[2][i] = (float)(z * scale);
    least = LESSER(least, square);
  }
  p->padded = (count + LANES - 1) / LANES * LANES;
  for (int i = count; i < p->padded; i++)
    p->poles[0][i] = p->poles[1][i] = p->poles[2][i] = 0;
  p->longest_pole = (float)(2 / sqrt(least));
  return least > radius * radius / 40000;
}

/* Returns the plane that the ray to the place meets about first, and counts the planes that the
 * place is not surely inside of. */
APTC_INLINE int first_plane(const polytope *p, const double place[3], int *doubted) {
  const float x = (float)place[0], y = (float)place[1], z = (float)place[2];
  const float sure = 1 - 5e-7F * (fabsf(x) + fabsf(y) + fabsf(z)) * p->longest_pole;
  int32_t best = 0, count = 0;
  for (int i = 0, end = p->padded & -LANES; i < end; i++) {
    const float product = x * p->poles[0][i] + y * p->poles[1][i] + z * p->poles[2][i];
    int32_t bits;
    memcpy(&bits, &product, sizeof bits);
    best = GREATER(best, (bits & -PLANES) | i);
    count += product > sure;
  }
  *doubted = count;
  return best % PLANES;
}

/* Takes off a corner, and those next to it that are beyond the plane too. */
APTC_INLINE bool cut(polytope *p, int first, int plane) {
  double(*vertices)[3] = p->cell->vertices;
  const double x = p->cell->points[0][plane], y = p->cell->points[1][plane],
               z = p->cell->points[2][plane];
  const double offset = (x * x + y * y + z * z) / 2, doubt = 1e-7 * offset;
  double heights[APTC_MOST_CORNERS]; /* of the corners that go */
  uint8_t going[APTC_MOST_CORNERS], beginning_with[PLANES];
  const int old_count = p->count;
  int count = old_count;
  heights[0] = x * vertices[first][0] + y * vertices[first][1] + z * vertices[first][2] - offset;
  if (!(heights[0] > doubt))
    return false;
  p->corners[going[0] = (uint8_t)first].gone = true;
  for (int done = 0, gone = 1; done < gone; done++) {
    const int from = going[done];
    const corner own = p->corners[from];
    if (count + 3 > APTC_MOST_CORNERS)
      return false;
#pragma GCC unroll 3
    for (int edge = 0; edge < 3; edge++) {
      const int to = own.next[edge];
      corner *other = &p->corners[to];
      if (other->gone)
        continue;
      const double height =
          x * vertices[to][0] + y * vertices[to][1] + z * vertices[to][2] - offset;
      if (fabs(height) < doubt)
        return false;
      if (height > 0) {
        other->gone = true;
        heights[gone] = height;
        going[gone++] = (uint8_t)to;
        continue;
      }
      const double share = height / (height - heights[done]);
      for (int axis = 0; axis < 3; axis++)
        vertices[count][axis] =
            vertices[to][axis] + share * (vertices[from][axis] - vertices[to][axis]);
      p->corners[count] = (corner){
          {own.planes[edge], own.planes[(edge + 1) % 3], (uint8_t)plane}, {(uint8_t)to}, false};
      other->next[(other->next[1] == from) + 2 * (other->next[2] == from)] = (uint8_t)count;
      beginning_with[own.planes[edge]] = (uint8_t)count++;
    }
  }
  for (int made = old_count; made < count; made++) {
    const uint8_t following = beginning_with[p->corners[made].planes[1]];
    p->corners[made].next[1] = following;
    p->corners[following].next[2] = (uint8_t)made;
  }
  p->count = count;
  return true;
}

APTC_INLINE int list_faces(const polytope *p, const uint8_t *kept, int count) {
  bool seen[PLANES] = {false};
  int faces = 0, *next = p->cell->faces;
  for (int i = 0; i < 3 * count; i++) {
    const int first = kept[i / 3], plane = p->corners[first].planes[i % 3];
    if (seen[plane])
      continue;
    seen[plane] = true;
    p->cell->neighbours[faces++] = plane;
    int *size = next++, at = first;
    do {
      const corner *own = &p->corners[ *next++ = at];
      at = own->next[(own->planes[1] == plane) + 2 * (own->planes[2] == plane)];
    } while (at != first);
    *size = (int)(next - size - 1);
  }
  return faces;
}

APTC_VECTORISED static bool make(aptc_plain_cell *plain, double radius, aptc_cell *cell) {
  polytope p;
  p.cell = plain;
  if (!find_poles(&p, radius))
    return false;
  begin(&p, radius / 2);
  uint8_t kept[APTC_MOST_CORNERS];
  int count = 0;
  double farthest = 0;
  for (int i = 0; i < p.count; i++) {
    if (p.corners[i].gone)
      continue;
    const double *at = plain->vertices[i];
    const uint8_t *planes = p.corners[i].planes;
    const int walls =
        (planes[0] >= FIRST_WALL) + (planes[1] >= FIRST_WALL) + (planes[2] >= FIRST_WALL);
    int doubted;
    const int plane = first_plane(&p, at, &doubted);
    if (doubted + walls > 3) {
      if (!cut(&p, i, plane))
        return false;
      continue;
    }
    farthest = GREATER(farthest, at[0] * at[0] + at[1] * at[1] + at[2] * at[2]);
    if (walls || 4.001 * farthest > radius * radius)
      return false;
    kept[count++] = (uint8_t)i;
  }
  plain->reach = sqrt(farthest);
  *cell =
      (aptc_cell){plain->vertices[0], list_faces(&p, kept, count), plain->faces, plain->neighbours};
  return true;
}

bool aptc_make_plain_cell(aptc_plain_cell *plain, double radius, aptc_cell *cell) {
  return make(plain, radius, cell);
}
