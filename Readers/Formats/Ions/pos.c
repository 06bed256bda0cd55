/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Opens POS, ePOS and ATO: equal records that start with x, y, z and mass. They have no signature,
 * so a sample of their values must show whether the layout and byte order are right. */
#include "Ions/data.h"

#include <math.h>

enum { POS_BYTES = 16, EPOS_BYTES = 44, ATO_BYTES = 56, ATO_HEADER_BYTES = 8 };
enum { ATO_5_BYTES = 40, ATO_5_HEADER_BYTES = 5000 };
enum { SAMPLE_PLACES = 16, SAMPLE_RUN = 64 };

typedef struct layout {
  int64_t start;
  int record_bytes;
} layout;

static const layout pos_layout = {0, POS_BYTES}, epos_layout = {0, EPOS_BYTES},
                    ato_layout = {ATO_HEADER_BYTES, ATO_BYTES},
                    ato_5_layout = {ATO_5_HEADER_BYTES, ATO_5_BYTES};

typedef struct extra {
  const char *name, *unit;
  int offset, components;
  aptf_type type;
} extra;

/* The shares of sampled records that make sense in each byte order. */
typedef struct evidence {
  double big_endian, little_endian;
} evidence;

/* Random bytes pass one time in fifty, and round numbers in the wrong order never do. NaN and
 * infinity pass, because real files have some. */
static bool is_plausible(const unsigned char *record, int record_bytes, bool big_endian) {
  const int first = record_bytes == ATO_5_BYTES ? 1 : 0, mass = 3 - first;
  for (int i = first; i <= mass; ++i) {
    const float size = fabsf(aptf_load_float(record + 4 * i, big_endian));
    if (isfinite(size) && size != 0 && (size < 1e-20F || size > (i < mass ? 1e8F : 1e12F)))
      return false;
  }
  /* A float in the place of the multiplicity reads as a huge integer. */
  return record_bytes != EPOS_BYTES || aptf_load_32(record + 40, big_endian) < 1 << 24;
}

/* The sample depends on the file alone, so that every MPI rank reaches the same verdict. */
static aptf_status sample(const aptf_file *file, layout layout, evidence *evidence) {
  static const unsigned char zeros[POS_BYTES] = {0};
  const int64_t count = (file->size - layout.start) / layout.record_bytes;
  const int64_t run = count < SAMPLE_RUN ? count : SAMPLE_RUN;
  int64_t seen = 0, big = 0, little = 0;
  for (int64_t place = 0; place < (count > run ? SAMPLE_PLACES : 1); ++place) {
    unsigned char records[SAMPLE_RUN * ATO_BYTES];
    const int64_t first = (count - run) * place / (SAMPLE_PLACES - 1);
    APTF_TRY(aptf_file_read(file, layout.start + first * layout.record_bytes,
                            (size_t)(run * layout.record_bytes), records));
    for (int64_t i = 0; i < run; ++i) {
      const unsigned char *record = records + i * layout.record_bytes;
      if (memcmp(record, zeros, sizeof zeros) == 0) /* the same in either order */
        continue;
      ++seen;
      big += is_plausible(record, layout.record_bytes, true);
      little += is_plausible(record, layout.record_bytes, false);
    }
  }
  evidence->big_endian = seen ? (double)big / (double)seen : 1;
  evidence->little_endian = seen ? (double)little / (double)seen : 1;
  return APTF_OK;
}

static aptf_status adopt(aptf_data *data, layout layout, const extra *extras, size_t extra_count) {
  const aptf_file *file = &data->file;
  const int64_t left_over = (file->size - layout.start) % layout.record_bytes;
  if (left_over != 0)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, file->size - left_over,
                            "the last record has only %" PRId64 " bytes, so the file is cut off or "
                            "is not %s, whose data are a multiple of %d bytes",
                            left_over, data->info.format_name, layout.record_bytes);
  data->info.count = (file->size - layout.start) / layout.record_bytes;
  data->positions = (aptf_column){layout.start, layout.record_bytes, 0, 3, APTF_FLOAT32};
  data->masses = (aptf_column){layout.start, layout.record_bytes, 12, 1, APTF_FLOAT32};
  for (size_t i = 0; i < extra_count; ++i) {
    const aptf_column column = {layout.start, layout.record_bytes, extras[i].offset,
                                extras[i].components, extras[i].type};
    APTF_TRY(aptf_data_add_field(data, extras[i].name, extras[i].unit, column));
  }
  return APTF_OK;
}

static aptf_status fail_implausible(const aptf_data *data) {
  return APTF_FAIL_OFFSET(&data->file, APTF_ERROR_FORMAT, data->positions.start,
                          "the values from here on make no sense as positions and masses in "
                          "either byte order, so the file is damaged or is not %s",
                          data->info.format_name);
}

/* POS and ePOS are easily given each other's extension, and their sizes do not always tell. */
static aptf_status refuse_sibling(const aptf_data *data, const evidence *own) {
  const aptf_file *file = &data->file;
  const bool is_pos = data->info.format == APTF_FORMAT_POS;
  const layout sibling = is_pos ? epos_layout : pos_layout;
  evidence other;
  if (own->big_endian > 0.9 || file->size % sibling.record_bytes != 0)
    return APTF_OK;
  APTF_TRY(sample(file, sibling, &other));
  if (other.big_endian < 0.99)
    return APTF_OK;
  return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                        "its records are those of %s, not %s; give it the extension %s",
                        is_pos ? "ePOS" : "POS", data->info.format_name, is_pos ? ".epos" : ".pos");
}

static aptf_status open_big_endian(aptf_data *data, layout layout, const extra *extras,
                                   size_t extra_count) {
  evidence evidence;
  data->big_endian = true;
  APTF_TRY(sample(&data->file, layout, &evidence));
  APTF_TRY(refuse_sibling(data, &evidence));
  APTF_TRY(adopt(data, layout, extras, extra_count));
  if (evidence.big_endian >= 0.5)
    return APTF_OK;
  if (evidence.little_endian < 0.5)
    return fail_implausible(data);
  return APTF_FAIL_OFFSET(&data->file, APTF_ERROR_FORMAT, 0,
                          "the byte order is wrong: the values are little-endian, and %s must be "
                          "written big-endian",
                          data->info.format_name);
}

aptf_status aptf_open_pos(aptf_data *data) {
  return open_big_endian(data, pos_layout, NULL, 0);
}

aptf_status aptf_open_epos(aptf_data *data) {
  /* Writers disagree on V or kV, so the voltages have no unit. */
  static const extra extras[] = {{"TimeOfFlight", "ns", 16, 1, APTF_FLOAT32},
                                 {"StandingVoltage", "", 20, 1, APTF_FLOAT32},
                                 {"PulseVoltage", "", 24, 1, APTF_FLOAT32},
                                 {"DetectorPosition", "mm", 28, 2, APTF_FLOAT32},
                                 {"PulsesSincePrevious", "", 36, 1, APTF_UINT32},
                                 {"Multiplicity", "", 40, 1, APTF_UINT32}};
  return open_big_endian(data, epos_layout, extras, APTF_LENGTH(extras));
}

static aptf_status open_ato_5(aptf_data *data) {
  const aptf_file *file = &data->file;
  if (file->size < ATO_5_HEADER_BYTES)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, file->size,
                            "the file is cut off inside the header of ATO version 5");
  APTF_TRY(adopt(data, ato_5_layout, NULL, 0));
  data->masses.offset = 8;
  data->has_short_xy = true;
  data->length_unit = 0.1;
  evidence evidence;
  APTF_TRY(sample(file, ato_5_layout, &evidence));
  if (evidence.little_endian < 0.5)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, ATO_5_HEADER_BYTES,
                            "the values from here on make no sense as depths and masses, so the "
                            "file is damaged or is not ATO version 5");
  aptf_warn(&data->info.warnings, file->path, 0,
            "the scales of ATO version 5 are known from a description only; check the size of the "
            "specimen");
  return APTF_OK;
}

aptf_status aptf_open_ato(aptf_data *data) {
  static const extra extras[] = {
      {"StoredClusterId", "", 16, 1, APTF_FLOAT32},    {"PulseNumber", "", 20, 1, APTF_FLOAT32},
      {"StandingVoltage", "kV", 24, 1, APTF_FLOAT32},  {"TimeOfFlight", "us", 28, 1, APTF_FLOAT32},
      {"DetectorPosition", "cm", 32, 2, APTF_FLOAT32}, {"PulseVoltage", "kV", 40, 1, APTF_FLOAT32}};
  const aptf_file *file = &data->file;
  unsigned char header[ATO_HEADER_BYTES];
  if (file->size < ATO_HEADER_BYTES)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, file->size,
                            "the file is cut off inside its header");
  APTF_TRY(aptf_file_read(file, 0, sizeof header, header));
  const uint32_t version = aptf_load_32(header + 4, false);
  if (version == 5)
    return open_ato_5(data);
  if (version != 3 && aptf_load_32(header + 4, true) != 3)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_UNSUPPORTED, 4,
                            "this is ATO version %" PRIu32 ", and only 3 and 5 are read; export "
                            "the data as POS instead",
                            version);
  APTF_TRY(adopt(data, ato_layout, extras, APTF_LENGTH(extras)));
  data->length_unit = 0.1;

  /* The descriptions of ATO disagree on the byte order, so neither is wrong. */
  evidence evidence;
  APTF_TRY(sample(file, ato_layout, &evidence));
  data->big_endian = evidence.big_endian > evidence.little_endian;
  if (fmax(evidence.big_endian, evidence.little_endian) < 0.5)
    return fail_implausible(data);
  if (data->big_endian)
    aptf_warn(&data->info.warnings, file->path, 0,
              "the values make sense only in big-endian byte order, which is unusual for ATO, and "
              "were read that way");
  return APTF_OK;
}
