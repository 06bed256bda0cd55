/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Reads the binary formats. Each thread takes one stretch of the request through a buffer that fits
 * its cache, and decodes and ranges each chunk while it is still there. */
#include "Ions/data.h"

#include <math.h>
#include <omp.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
  BUFFER_BYTES = 256 << 10,
  MAX_READ_THROUGH = 4096, /* bytes between records up to which one long read beats many short */
  IONS_PER_THREAD = 1 << 16,
  CHUNKS_PER_REPORT = 16
};

typedef struct worker {
  const aptf_data *data;
  const aptf_request *request;
  aptf_file file;
  unsigned char *buffer;
  int64_t first, count;   /* the current chunk, as entries of the caller's buffers */
  int64_t buffered_start; /* `start` of the column whose records are in the buffer, or -1 */
  bool all_finite;
} worker;

/* Bytes from one wanted record to the next in the buffer. */
static int64_t buffer_step(const aptf_column *column, int64_t stride) {
  const int64_t file_step = stride * column->record_bytes;
  return file_step <= MAX_READ_THROUGH ? file_step : column->record_bytes;
}

static aptf_status fetch(worker *worker, const aptf_column *column) {
  if (worker->buffered_start == column->start)
    return APTF_OK;
  worker->buffered_start = column->start;
  const aptf_request *request = worker->request;
  const int64_t bytes = column->record_bytes, file_step = request->stride * bytes;
  const int64_t offset = column->start + request->first * bytes + worker->first * file_step;
  if (buffer_step(column, request->stride) == file_step)
    return aptf_file_read(&worker->file, offset, (size_t)((worker->count - 1) * file_step + bytes),
                          worker->buffer);
  for (int64_t i = 0; i < worker->count; ++i)
    APTF_TRY(aptf_file_read(&worker->file, offset + i * file_step, (size_t)bytes,
                            worker->buffer + i * bytes));
  return APTF_OK;
}

/* Returns whether all are finite. Inlined, so that `components` is a constant. */
static inline bool decode_floats(const worker *worker, const aptf_column *column, int components,
                                 double unit, float *values) {
  const int64_t step = buffer_step(column, worker->request->stride), count = worker->count;
  const unsigned char *record = worker->buffer + column->offset;
  const bool big_endian = worker->data->big_endian, wide = column->type == APTF_FLOAT64;
  bool finite = true;
  for (int64_t i = 0; i < count; ++i)
    for (int j = 0; j < components; ++j) {
      float value;
      if (wide) {
        const uint64_t bits = aptf_load_64(record + i * step + 8 * j, big_endian);
        double stored;
        memcpy(&stored, &bits, sizeof stored);
        value = aptf_to_float(stored * unit);
      } else {
        value = aptf_load_float(record + i * step + 4 * j, big_endian);
        if (unit != 1)
          value = aptf_to_float(value * unit);
      }
      finite &= isfinite(value) != 0;
      values[i * components + j] = value;
    }
  return finite;
}

/* ATO version 5, which is little-endian. */
static bool decode_short_xy(const worker *worker, float *positions) {
  const int64_t step = buffer_step(&worker->data->positions, worker->request->stride);
  const double unit = worker->data->length_unit;
  bool finite = true;
  for (int64_t i = 0; i < worker->count; ++i) {
    const unsigned char *record = worker->buffer + i * step;
    const uint32_t xy = aptf_load_32(record, false);
    positions[3 * i] = (float)((int16_t)(xy & 0xFFFF) * unit / 10);
    positions[3 * i + 1] = (float)((int16_t)(xy >> 16) * unit / 10);
    positions[3 * i + 2] = aptf_to_float(aptf_load_float(record + 4, false) * unit);
    finite &= isfinite(positions[3 * i + 2]) != 0;
  }
  return finite;
}

static void decode_field(const worker *worker, const aptf_column *column, unsigned char *values) {
  const int64_t step = buffer_step(column, worker->request->stride);
  const int64_t size = (int64_t)aptf_type_size(column->type), bytes = size * column->components;
  /* Sizes are powers of two, so this mask reverses the bytes of each value. */
  const int64_t reversal = APTF_MUST_SWAP(worker->data->big_endian) ? size - 1 : 0;
  const unsigned char *record = worker->buffer + column->offset;
  values += worker->first * bytes;
  if (reversal == 0 && step == bytes) {
    memcpy(values, record, (size_t)(worker->count * bytes));
    return;
  }
  for (int64_t i = 0, count = worker->count; i < count; ++i)
    for (int64_t j = 0; j < bytes; ++j)
      values[i * bytes + j] = record[i * step + (j ^ reversal)];
}

static aptf_status read_chunk(worker *worker) {
  const aptf_data *data = worker->data;
  const aptf_request *request = worker->request;
  float *positions = request->positions + 3 * worker->first;
  float *masses = request->masses + worker->first;
  worker->buffered_start = -1;

  APTF_TRY(fetch(worker, &data->positions));
  if (data->info.format == APTF_FORMAT_POS && request->stride == 1) {
    worker->all_finite &= aptf_split_pos_records(worker->buffer, worker->count, positions, masses);
  } else {
    worker->all_finite &= data->has_short_xy ? decode_short_xy(worker, positions)
                                             : decode_floats(worker, &data->positions, 3,
                                                             data->length_unit, positions);
    APTF_TRY(fetch(worker, &data->masses));
    decode_floats(worker, &data->masses, 1, 1, masses);
  }
  if (request->lookup)
    aptf_lookup_apply_serial(request->lookup, masses, worker->count, request->ions + worker->first);
  for (size_t i = 0; request->fields && i < data->info.field_count; ++i)
    if (request->fields[i]) {
      APTF_TRY(fetch(worker, &data->field_columns[i]));
      decode_field(worker, &data->field_columns[i], request->fields[i]);
    }
  return APTF_OK;
}

static int64_t larger(int64_t a, int64_t b) {
  return a > b ? a : b;
}

static int64_t ions_per_chunk(const aptf_data *data, const aptf_request *request) {
  int64_t step = larger(buffer_step(&data->positions, request->stride),
                        buffer_step(&data->masses, request->stride));
  for (size_t i = 0; request->fields && i < data->info.field_count; ++i)
    if (request->fields[i])
      step = larger(step, buffer_step(&data->field_columns[i], request->stride));
  return BUFFER_BYTES / step;
}

/* Reads this thread's stretch, until it is done or another thread has set `failed`. */
static aptf_status read_stretch(worker *worker, const atomic_bool *failed) {
  const aptf_request *request = worker->request;
  const int64_t thread = omp_get_thread_num(), threads = omp_get_num_threads();
  const int64_t start = request->count * thread / threads;
  const int64_t end = request->count * (thread + 1) / threads;
  const int64_t chunk = ions_per_chunk(worker->data, request);
  /* Thread 0 is the caller's. The stretches are equal, so its share stands for the whole. */
  const aptf_watcher watcher = {thread == 0 ? request->progress : NULL, request->context};
  for (int64_t first = start, chunks = 0; first < end && !atomic_load(failed); first += chunk) {
    if (chunks++ % CHUNKS_PER_REPORT == 0 && aptf_is_cancelled(watcher, first - start, end - start))
      return APTF_FAIL_CANCELLED(&worker->file);
    worker->first = first;
    worker->count = end - first < chunk ? end - first : chunk;
    APTF_TRY(read_chunk(worker));
  }
  return APTF_OK;
}

static int useful_threads(int64_t ions) {
  const int64_t useful = 1 + ions / IONS_PER_THREAD;
  return useful < omp_get_max_threads() ? (int)useful : omp_get_max_threads();
}

aptf_status aptf_read_records(const aptf_data *data, const aptf_file *file,
                              const aptf_request *request, bool *all_finite) {
  atomic_bool failed = false;
  aptf_status status = APTF_OK;
  bool finite = true;
#pragma omp parallel num_threads(useful_threads(request->count)) reduction(&& : finite)
  {
    aptf_error error;
    worker worker = {data, request, *file, malloc(BUFFER_BYTES), 0, 0, -1, true};
    worker.file.error = &error;
    const aptf_status own =
        worker.buffer ? read_stretch(&worker, &failed) : APTF_FAIL_MEMORY(&worker.file);
    if (own != APTF_OK && !atomic_exchange(&failed, true)) {
      status = own;
      if (file->error)
        *file->error = error;
    }
    finite = worker.all_finite;
    free(worker.buffer);
  }
  *all_finite = finite;
  return status;
}
