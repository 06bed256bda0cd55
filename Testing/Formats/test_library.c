/* SPDX-License-Identifier: GPL-3.0-or-later */
/* What only a C caller can see: lookups, callbacks, requests and unfinished outputs. Runs in an
 * empty folder of its own. */
#include "Text/text.h"
#include "formats.h"

#include <dirent.h>
#include <math.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#ifndef _WIN32
#include <sys/resource.h>
#endif

#include <cmocka.h>

enum { IONS = 700001 }; /* several threads, several reports of progress, and a ragged end */
static float positions[3 * IONS], masses[IONS], read_positions[3 * IONS], read_masses[IONS];
static uint16_t ions[IONS];

static uint32_t random_bits(void) {
  static uint64_t state = 1;
  state = state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
  return (uint32_t)(state >> 32);
}

static float random_between(float low, float high) {
  return low + (high - low) * (float)(random_bits() * 0x1p-32);
}

static float random_float(void) {
  const uint32_t bits = random_bits();
  float value;
  memcpy(&value, &bits, sizeof value);
  return value;
}

static int files_here(void) {
  DIR *folder = opendir(".");
  int count = -2;
  while (folder && readdir(folder))
    ++count;
  if (folder)
    closedir(folder);
  return count;
}

static void lookup_agrees_with_first_match(void **state) {
  (void)state;
  static const float spans[][2] = {{0.5F, 200}, {-3, 3}, {-9, -1}, {0, 3e38F}, {27, 27.001F}};
  enum { RANGES = 40, PROBES = 70000 };
  for (size_t trial = 0; trial < APTF_LENGTH(spans); ++trial) {
    const float low = spans[trial][0], high = spans[trial][1];
    aptf_range list[RANGES];
    const aptf_ranges ranges = {.ion_count = APTF_MAX_IONS, .ranges = list, .range_count = RANGES};
    int count = 0;
    for (int i = 0; i < RANGES; ++i) {
      const float start = i == 7 && low <= 0 ? 0 : random_between(low, high);
      list[i] = (aptf_range){start, start + random_between(0, (high - low) / 20),
                             (uint16_t)(APTF_MAX_IONS - 1 - i)};
      masses[count++] = list[i].low;
      masses[count++] = -list[i].low;
      masses[count++] = list[i].high;
      masses[count++] = nextafterf(list[i].low, -INFINITY);
      masses[count++] = nextafterf(list[i].high, INFINITY);
    }
    masses[count++] = NAN;
    masses[count++] = INFINITY;
    for (; count < PROBES; ++count)
      masses[count] = count % 2 ? random_float() : random_between(low, high);

    aptf_lookup *lookup = NULL;
    assert_int_equal(aptf_lookup_create(&ranges, &lookup, NULL), APTF_OK);
    aptf_lookup_apply(lookup, masses, PROBES, ions);
    aptf_lookup_free(lookup);
    for (int i = 0; i < PROBES; ++i) {
      int expected = 0;
      for (int j = 0; j < RANGES && !expected; ++j)
        expected = list[j].low <= masses[i] && masses[i] <= list[j].high ? list[j].ion : 0;
      assert_int_equal(ions[i], expected);
    }
  }
}

static void lookup_refuses_bad_ranges(void **state) {
  (void)state;
  aptf_range bad[] = {{2, 1, 1}, {NAN, 1, 1}, {1, 2, 0}, {1, 2, 2}};
  for (size_t i = 0; i < APTF_LENGTH(bad); ++i) {
    aptf_lookup *lookup = NULL;
    const aptf_ranges ranges = {.ion_count = 2, .ranges = &bad[i], .range_count = 1};
    assert_int_equal(aptf_lookup_create(&ranges, &lookup, NULL), APTF_ERROR_ARGUMENT);
    assert_null(lookup);
  }
}

static void numbers_agree_with_the_c_library(void **state) {
  (void)state;
  for (int i = 0; i < 20000; ++i) {
    char text[APTF_NUMBER_SIZE];
    const float value = i % 2 ? random_float() : random_between(-300, 300);
    if (!isfinite(value))
      continue;
    double parsed = 0;
    snprintf(text, sizeof text, i % 3 ? "%.*e" : "%.*f", i % 19, value / 3.0);
    assert_true(aptf_parse_number(aptf_span_of(text), &parsed) && parsed == strtod(text, NULL));
    assert_true(strtof(aptf_format_float(value, 4, text), NULL) == value);
  }
  static const char *const bad[] = {"", "-", ".", "1,", "1e", "1e+", "1.2.3", "0x10", "1 2", "e5"};
  for (size_t i = 0; i < APTF_LENGTH(bad); ++i)
    assert_false(aptf_parse_number(aptf_span_of(bad[i]), &(double){0}));
}

typedef struct watch {
  pthread_t caller;
  int calls, cancel_at;
  double last;
  bool well_behaved;
} watch;

static int observe(double fraction, void *context) {
  watch *watch = context;
  watch->well_behaved &=
      pthread_equal(pthread_self(), watch->caller) && fraction >= watch->last && fraction <= 1;
  watch->last = fraction;
  return ++watch->calls == watch->cancel_at;
}

static void pos_round_trip_with_progress(void **state) {
  (void)state;
  for (int i = 0; i < 3 * IONS; ++i)
    masses[i / 3] = positions[i] = random_between(-50, 50);
  aptf_output *output = NULL;
  const int64_t split = 12345;
  assert_int_equal(aptf_output_open("a.pos", &output, NULL), APTF_OK);
  assert_int_equal(aptf_output_append_pos(output, positions, masses, split, NULL), APTF_OK);
  assert_int_equal(
      aptf_output_append_pos(output, positions + 3 * split, masses + split, IONS - split, NULL),
      APTF_OK);
  assert_int_equal(aptf_output_finish(output, NULL), APTF_OK);
  assert_int_not_equal(access("a.pos", F_OK), 0);
  assert_int_equal(aptf_output_commit(output, NULL), APTF_OK);
  assert_int_equal(files_here(), 1);

  aptf_data *data = NULL;
  int64_t kept = 0;
  watch watch = {pthread_self(), 0, 0, 0, true};
  aptf_request request = {.count = IONS,
                          .positions = read_positions,
                          .masses = read_masses,
                          .progress = observe,
                          .context = &watch};
  assert_int_equal(aptf_data_open("a.pos", NULL, NULL, &data, NULL), APTF_OK);
  assert_int_equal(aptf_data_read(data, &request, &kept, NULL), APTF_OK);
  assert_int_equal(kept, IONS);
  assert_memory_equal(read_positions, positions, sizeof positions);
  assert_memory_equal(read_masses, masses, sizeof masses);
  assert_true(watch.calls >= 2 && watch.well_behaved);

  watch.cancel_at = watch.calls + 1;
  assert_int_equal(aptf_data_read(data, &request, &kept, NULL), APTF_CANCELLED);
  assert_int_equal(watch.calls, watch.cancel_at);
  request.first = 1;
  assert_int_equal(aptf_data_read(data, &request, &kept, NULL), APTF_ERROR_ARGUMENT);

  aptf_error error;
  request.first = 0;
  assert_int_equal(truncate("a.pos", 16 * (IONS - 1)), 0);
  assert_int_equal(aptf_data_read(data, &request, &kept, &error), APTF_ERROR_IO);
  assert_non_null(strstr(error.message, "became shorter"));
  aptf_data_close(data);
  assert_int_equal(unlink("a.pos"), 0);
}

static void opening_a_table_can_be_cancelled(void **state) {
  (void)state;
  FILE *file = fopen("a.txt", "w");
  assert_non_null(file);
  for (int i = 0; i < 40000; ++i)
    fputs("1 2 3 4\n", file);
  fclose(file);
  aptf_data *data = NULL;
  watch watch = {pthread_self(), 0, 2, 0, true};
  assert_int_equal(aptf_data_open("a.txt", observe, &watch, &data, NULL), APTF_CANCELLED);
  assert_true(!data && watch.well_behaved);
  assert_int_equal(unlink("a.txt"), 0);
}

static void failed_outputs_leave_the_old_file(void **state) {
  (void)state;
  aptf_output *output = NULL;
  assert_int_equal(aptf_output_open("missing/a.pos", &output, NULL), APTF_ERROR_IO);
  assert_int_equal(aptf_output_open(".", &output, NULL), APTF_ERROR_IO);
  assert_int_equal(aptf_output_open("a.pos", &output, NULL), APTF_OK);
  aptf_output_append_pos(output, (float[]){1, 2, 3}, (float[]){-2}, 1, NULL);
  assert_int_equal(aptf_output_commit(output, NULL), APTF_OK);

  assert_int_equal(aptf_output_open("a.pos", &output, NULL), APTF_OK);
  assert_int_equal(aptf_output_append_pos(output, positions, masses, 100, NULL), APTF_OK);
  aptf_output_discard(output);

#ifndef _WIN32
  /* A limit on this process's file size stands in for a full disk. */
  aptf_error error;
  struct rlimit usual;
  getrlimit(RLIMIT_FSIZE, &usual);
  signal(SIGXFSZ, SIG_IGN);
  assert_int_equal(aptf_output_open("a.pos", &output, NULL), APTF_OK);
  setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, usual.rlim_max});
  const aptf_status status = aptf_output_append_pos(output, positions, masses, IONS, NULL);
  setrlimit(RLIMIT_FSIZE, &usual);
  assert_int_equal(status, APTF_ERROR_IO);
  assert_int_equal(aptf_output_commit(output, &error), APTF_ERROR_IO);
  assert_non_null(strstr(error.message, "a.pos: the file cannot be written"));
#endif

  char bytes[32];
  FILE *file = fopen("a.pos", "rb");
  assert_non_null(file);
  assert_int_equal(fread(bytes, 1, sizeof bytes, file), 16);
  fclose(file);
  assert_memory_equal(bytes, "\x3F\x80\0\0\x40\0\0\0\x40\x40\0\0\xC0\0\0\0", 16);
  assert_int_equal(files_here(), 1);
  assert_int_equal(unlink("a.pos"), 0);
}

static void callers_ranges_round_trip(void **state) {
  (void)state;
  aptf_element oxide[] = {{"O", 1}, {"Ti", 1}};
  aptf_ion list[] = {{.name = "Unranged"},
                     {"OTi", {1, 2, 3}, 0.04, oxide, 2},
                     {"Cluster 1, \xC3\xA9", {255, 0, 9}, 0, NULL, 0}};
  aptf_range bounds[] = {{1e-30F, 31.999998F, 1}, {64.00001F, 3e38F, 2}};
  const aptf_ranges ranges = {list, 3, bounds, 2, {0}};
  aptf_output *output = NULL;
  aptf_ranges again;
  assert_int_equal(aptf_output_open("a.rrng", &output, NULL), APTF_OK);
  assert_int_equal(aptf_output_write_rrng(output, &ranges, NULL), APTF_OK);
  assert_int_equal(aptf_output_commit(output, NULL), APTF_OK);
  assert_int_equal(aptf_ranges_read("a.rrng", &again, NULL), APTF_OK);
  assert_int_equal(again.ion_count, 3);
  for (int i = 0; i < 2; ++i) {
    assert_true(again.ranges[i].low == bounds[i].low && again.ranges[i].high == bounds[i].high);
    assert_string_equal(again.ions[i + 1].name, list[i + 1].name);
    assert_memory_equal(again.ions[i + 1].colour, list[i + 1].colour, 3);
    assert_int_equal(again.ions[i + 1].element_count, list[i + 1].element_count);
  }
  aptf_ranges_free(&again);
  assert_int_equal(unlink("a.rrng"), 0);

  oxide[0].count = 0;
  assert_int_equal(aptf_output_open("a.rrng", &output, NULL), APTF_OK);
  assert_int_equal(aptf_output_write_rrng(output, &ranges, NULL), APTF_ERROR_ARGUMENT);
  assert_int_equal(aptf_output_commit(output, NULL), APTF_ERROR_ARGUMENT);
  assert_int_equal(files_here(), 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(lookup_agrees_with_first_match),
                                     cmocka_unit_test(lookup_refuses_bad_ranges),
                                     cmocka_unit_test(numbers_agree_with_the_c_library),
                                     cmocka_unit_test(pos_round_trip_with_progress),
                                     cmocka_unit_test(opening_a_table_can_be_cancelled),
                                     cmocka_unit_test(failed_outputs_leave_the_old_file),
                                     cmocka_unit_test(callers_ranges_round_trip)};
  char folder[] = "scratch-XXXXXX";
#ifdef _WIN32
  const bool made = _mktemp(folder) && mkdir(folder) == 0;
#else
  const bool made = mkdtemp(folder);
#endif
  if (!made || chdir(folder) != 0)
    return 1;
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  return chdir("..") != 0 || rmdir(folder) != 0 || failures != 0;
}
