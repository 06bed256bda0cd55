/* Balanced blocks of space, by repeated bisection of a sample that all processes share. */
#include "Atoms/block.h"
#include "Support/hash.h"

#include <string.h>

typedef struct {
  double key, at[3];
} sample_point;

static void sort_along(sample_point *points, size_t count, int axis) {
  for (size_t i = 0; i < count; i++)
    points[i].key = points[i].at[axis];
  qsort(points, count, sizeof *points, aptc_compare_doubles);
}

static int axis_to_cut(sample_point *points, size_t count) {
  /* Files come in the order of depth, so cuts across z move the fewest atoms. */
  const double preference[3] = {1, 1, 1.6};
  int best = 2;
  double widest = 0;
  for (int axis = 0; axis < 3 && count; axis++) {
    sort_along(points, count, axis);
    double width = preference[axis] * (points[count * 9 / 10].key - points[count / 10].key);
    if (width >= widest) {
      widest = width;
      best = axis;
    }
  }
  return best;
}

static void bisect(sample_point *points, size_t count, aptc_box box, aptc_box *boxes, int parts) {
  if (parts == 1) {
    boxes[0] = box;
    return;
  }
  int axis = axis_to_cut(points, count), lower_parts = parts / 2;
  size_t lower_count = count * lower_parts / parts;
  sort_along(points, count, axis);
  aptc_box lower = box, upper = box;
  lower.high[axis] = upper.low[axis] = count ? points[lower_count].key : box.low[axis];
  bisect(points, lower_count, lower, boxes, lower_parts);
  bisect(points + lower_count, count - lower_count, upper, boxes + lower_parts,
         parts - lower_parts);
}

bool aptc_partition(aptc_job *job, const aptc_block *input, bool gather, aptc_box *boxes) {
  const aptc_box all = {{-INFINITY, -INFINITY, -INFINITY}, {INFINITY, INFINITY, INFINITY}};
  if (gather) {
    memset(boxes, 0, job->size * sizeof *boxes);
    boxes[0] = all;
    return true;
  }
  int64_t count = input->atoms.count, total = count;
  if (!aptc_sum(job, &total, 1))
    return false;
  int64_t stride = total / (16384 + 1024 * (int64_t)job->size) + 1;
  SCOPED_BY(aptc_list_free) aptc_list sample = {0};
  for (int64_t start = 0; start < count; start += stride) {
    int64_t atom = start + (int64_t)(aptc_hash(0, start) % LESSER(stride, count - start));
    double at[3];
    aptc_position(&input->atoms, atom, at);
    aptc_wrap(input, at);
    if (aptc_takes_part(input, atom) && isfinite(at[0] + at[1] + at[2]))
      PUSH(job, &sample, sample_point, 0, {at[0], at[1], at[2]});
  }
  if (!aptc_share(job, &sample, sizeof(sample_point)))
    return false;
  bisect(sample.items, sample.count, all, boxes, job->size);
  return true;
}

bool aptc_reaches(const aptc_block *block, int rank, const double centre[3], double radius) {
  const aptc_box *box = &block->boxes[rank];
  double at[3] = {centre[0], centre[1], centre[2]}, squared = 0;
  aptc_wrap(block, at);
  for (int axis = 0; axis < 3; axis++) {
    double low = box->low[axis], high = box->high[axis], x = at[axis];
    if (!(low < high))
      return false;
    double gap = GREATER(low - x, x - high), period = block->period[axis];
    if (block->periodic && gap > 0) {
      double around = x < low ? x + period - LESSER(high, block->box.high[axis])
                              : GREATER(low, block->box.low[axis]) + period - x;
      gap = LESSER(gap, around);
    }
    gap -= 1e-12 * (fabs(centre[axis]) + period); /* rounding, in wrapping above all */
    squared += gap > 0 ? gap * gap : 0;
  }
  return squared <= radius * radius * (1 + 1e-12);
}
