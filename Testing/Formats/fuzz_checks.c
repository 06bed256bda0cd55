/* SPDX-License-Identifier: GPL-3.0-or-later */
/* The promises that must hold for any input. */
#include "formats.h"
#include "fuzz.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REQUIRE(condition)                                                                         \
  do {                                                                                             \
    if (!(condition)) {                                                                            \
      fprintf(stderr, "line %d: %s\n", __LINE__, #condition);                                      \
      abort();                                                                                     \
    }                                                                                              \
  } while (0)

static char folder[1024], input[2048], copy[2048];

static void clean_up(void) {
  unlink(input);
  unlink(copy);
  rmdir(folder);
}

const char *fuzz_path(const char *extension) {
  if (!*folder) {
    const char *scratch = getenv("TMPDIR");
    snprintf(folder, sizeof folder, "%s/aptf-fuzz-XXXXXX", scratch ? scratch : "/tmp");
    REQUIRE(mkdtemp(folder));
    snprintf(copy, sizeof copy, "%s/copy.rrng", folder);
    atexit(clean_up);
  }
  snprintf(input, sizeof input, "%s/input.%s", folder, extension);
  unlink(input);
  return input;
}

static void check_failure(aptf_status status, const aptf_error *error, const char *path) {
  REQUIRE(error->status == status && status != APTF_ERROR_MEMORY && status != APTF_ERROR_IO);
  REQUIRE(strncmp(error->message, path, strlen(path)) == 0 && !strchr(error->message, '\n'));
}

static void check_lookup(const aptf_ranges *ranges) {
  aptf_lookup *lookup = NULL;
  REQUIRE(aptf_lookup_create(ranges, &lookup, NULL) == APTF_OK);
  for (size_t i = 0; i < ranges->range_count && i < 50; ++i) {
    const aptf_range *range = &ranges->ranges[i];
    const float masses[] = {range->low, nextafterf(range->low, -INFINITY), -range->low, range->high,
                            nextafterf(range->high, INFINITY)};
    uint16_t ions[5];
    aptf_lookup_apply(lookup, masses, 5, ions);
    for (int j = 0; j < 5; ++j) {
      uint16_t expected = 0;
      for (size_t k = 0; k < ranges->range_count && !expected; ++k)
        if (ranges->ranges[k].low <= masses[j] && masses[j] <= ranges->ranges[k].high)
          expected = ranges->ranges[k].ion;
      REQUIRE(ions[j] == expected);
    }
  }
  aptf_lookup_free(lookup);
}

static void check_round_trip(const aptf_ranges *ranges) {
  aptf_output *output = NULL;
  unlink(copy);
  REQUIRE(aptf_output_open(copy, &output, NULL) == APTF_OK);
  aptf_output_write_rrng(output, ranges, NULL);
  const aptf_status status = aptf_output_commit(output, NULL);
  if (status == APTF_ERROR_ARGUMENT) /* a symbol that RRNG cannot hold */
    return;
  aptf_ranges again;
  REQUIRE(status == APTF_OK && aptf_ranges_read(copy, &again, NULL) == APTF_OK);
  bool plain_names = true;
  for (size_t i = 0; i < ranges->ion_count; ++i)
    plain_names = plain_names && !strpbrk(ranges->ions[i].name, " ,;\"");
  if (plain_names) {
    REQUIRE(again.ion_count == ranges->ion_count && again.range_count == ranges->range_count);
    for (size_t i = 0; i < again.range_count; ++i) {
      const aptf_range *before = &ranges->ranges[i], *after = &again.ranges[i];
      REQUIRE(before->low == after->low && before->high == after->high &&
              before->ion == after->ion);
    }
    for (size_t i = 0; i < again.ion_count; ++i)
      REQUIRE(memcmp(again.ions[i].colour, ranges->ions[i].colour, 3) == 0);
  }
  aptf_ranges_free(&again);
}

void fuzz_ranges(const char *path) {
  aptf_ranges ranges;
  aptf_error error;
  const aptf_status status = aptf_ranges_read(path, &ranges, &error);
  if (status != APTF_OK) {
    check_failure(status, &error, path);
    return;
  }
  for (size_t i = 0; i < ranges.ion_count; ++i)
    for (size_t j = 0; j < i; ++j)
      REQUIRE(*ranges.ions[i].name && strcmp(ranges.ions[i].name, ranges.ions[j].name) != 0);
  check_lookup(&ranges);
  check_round_trip(&ranges);
  aptf_ranges_check_masses(&ranges, path);
  aptf_ranges_free(&ranges);
}

/* A file that opens must read, in any piece. */
static void check_piece(const aptf_data *data, int64_t first, int64_t stride) {
  const aptf_data_info *info = aptf_data_describe(data);
  const size_t count = (size_t)((info->count - first - 1) / stride + 1);
  void *fields[APTF_MAX_SECTIONS] = {0};
  for (size_t i = 0; i < info->field_count; ++i)
    fields[i] =
        calloc(count, (size_t)info->fields[i].components * aptf_type_size(info->fields[i].type));
  const aptf_request request = {.first = first,
                                .count = (int64_t)count,
                                .stride = stride,
                                .positions = calloc(count, 3 * sizeof(float)),
                                .masses = calloc(count, sizeof(float)),
                                .fields = fields};
  int64_t kept = -1;
  REQUIRE(aptf_data_read(data, &request, &kept, NULL) == APTF_OK);
  REQUIRE(kept >= 0 && kept <= request.count);
  for (int64_t i = 0; i < 3 * kept; ++i)
    REQUIRE(isfinite(request.positions[i]));
  for (size_t i = 0; i < info->field_count; ++i)
    free(fields[i]);
  free(request.positions);
  free(request.masses);
}

void fuzz_data(const char *path) {
  aptf_data *data = NULL;
  aptf_error error;
  aptf_data_holds_ions(path);
  const aptf_status status = aptf_data_open(path, NULL, NULL, &data, &error);
  if (status != APTF_OK) {
    check_failure(status, &error, path);
    return;
  }
  const int64_t count = aptf_data_describe(data)->count;
  check_piece(data, 0, 1);
  check_piece(data, count / 2, 3);
  check_piece(data, 0, 1 + count / 2);
  aptf_data_close(data);
}
