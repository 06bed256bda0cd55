/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Opens CAMECA's APT: a header, then self-describing sections in any order, all little-endian. */
#include "Ions/data.h"

enum { FILE_HEADER_BYTES = 540, SECTION_HEADER_BYTES = 148, NAME_UNITS = 32, UNIT_UNITS = 16 };
enum { ONE_RECORD_PER_ION = 1, FIXED_SIZE_RECORDS = 1 };
enum { SIGNED_VALUES = 1, UNSIGNED_VALUES = 2, FLOAT_VALUES = 3 };

typedef struct section {
  int64_t offset, end; /* of its header, and of the next section's */
  int64_t record_count;
  char name[3 * NAME_UNITS + 1], unit[3 * UNIT_UNITS + 1];
  bool is_numeric; /* one record of numbers for each ion, as `column` describes */
  aptf_column column;
} section;

static void decode_text(const unsigned char *bytes, int units, char *text) {
  size_t length = 0;
  for (int i = 0; i < units && (bytes[2 * i] || bytes[2 * i + 1]); ++i)
    length += aptf_utf8_encode(bytes[2 * i] | (uint32_t)bytes[2 * i + 1] << 8, text + length);
  aptf_copy(aptf_trim((aptf_span){text, length}), text, length + 1);
  aptf_make_printable(text);
}

static bool find_type(uint32_t kind, uint32_t bits, aptf_type *type) {
  static const struct {
    uint32_t kind;
    aptf_type type;
  } types[] = {{SIGNED_VALUES, APTF_INT8},   {UNSIGNED_VALUES, APTF_UINT8},
               {SIGNED_VALUES, APTF_INT16},  {UNSIGNED_VALUES, APTF_UINT16},
               {SIGNED_VALUES, APTF_INT32},  {UNSIGNED_VALUES, APTF_UINT32},
               {SIGNED_VALUES, APTF_INT64},  {UNSIGNED_VALUES, APTF_UINT64},
               {FLOAT_VALUES, APTF_FLOAT32}, {FLOAT_VALUES, APTF_FLOAT64}};
  for (size_t i = 0; i < APTF_LENGTH(types); ++i)
    if (types[i].kind == kind && 8 * aptf_type_size(types[i].type) == bits) {
      *type = types[i].type;
      return true;
    }
  return false;
}

static bool describe_column(const unsigned char *header, aptf_column *column) {
  const uint32_t bits = aptf_load_32(header + 92, false), bytes = aptf_load_32(header + 96, false);
  if (aptf_load_32(header + 80, false) != ONE_RECORD_PER_ION ||
      aptf_load_32(header + 84, false) != FIXED_SIZE_RECORDS ||
      !find_type(aptf_load_32(header + 88, false), bits, &column->type))
    return false;
  const uint32_t size = (uint32_t)aptf_type_size(column->type);
  if (bytes == 0 || bytes % size != 0 || bytes / size > APTF_MAX_COMPONENTS)
    return false;
  column->record_bytes = (int)bytes;
  column->components = (int)(bytes / size);
  return true;
}

static aptf_status read_section(const aptf_file *file, int64_t offset, section *result) {
  unsigned char header[SECTION_HEADER_BYTES];
  const int64_t left = file->size - offset;
  if (left < SECTION_HEADER_BYTES)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, offset,
                            "the file is cut off inside a section header");
  APTF_TRY(aptf_file_read(file, offset, sizeof header, header));
  if (memcmp(header, "SEC", 4) != 0)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, offset,
                            "a section should start here, but its signature SEC is missing");
  *result = (section){.offset = offset};
  decode_text(header + 12, NAME_UNITS, result->name);
  decode_text(header + 100, UNIT_UNITS, result->unit);

  const int64_t header_bytes = aptf_load_32(header + 4, false);
  const uint64_t records = aptf_load_64(header + 132, false);
  const uint64_t data_bytes = aptf_load_64(header + 140, false);
  if (header_bytes < SECTION_HEADER_BYTES || header_bytes > left)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, offset,
                            "section '%s' claims a header of %" PRId64
                            " bytes, so the file is cut off or damaged",
                            result->name, header_bytes);
  if (data_bytes > (uint64_t)(left - header_bytes))
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, offset,
                            "section '%s' claims %" PRIu64 " bytes but only %" PRId64
                            " follow, so the file is cut off or damaged",
                            result->name, data_bytes, left - header_bytes);
  result->column.start = offset + header_bytes;
  result->end = result->column.start + (int64_t)data_bytes;
  result->is_numeric = describe_column(header, &result->column);
  if (!result->is_numeric)
    return APTF_OK;
  if (records > data_bytes / (uint64_t)result->column.record_bytes)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, offset,
                            "section '%s' claims %" PRIu64 " records, more than its %" PRIu64
                            " bytes hold",
                            result->name, records, data_bytes);
  result->record_count = (int64_t)records;
  return APTF_OK;
}

static aptf_status read_file_header(const aptf_file *file, int64_t *first_section, uint64_t *ions) {
  unsigned char header[FILE_HEADER_BYTES] = {0};
  const bool whole = file->size >= FILE_HEADER_BYTES;
  APTF_TRY(aptf_file_read(file, 0, whole ? sizeof header : (size_t)file->size, header));
  if (memcmp(header, "APT", 4) != 0)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, 0,
                            "the signature APT is missing, so this is not a CAMECA APT file");
  if (!whole)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, file->size,
                            "the file is cut off inside its header");
  if (aptf_load_32(header + 4, true) == FILE_HEADER_BYTES)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, 4,
                            "the byte order is wrong: APT must be written little-endian");
  *first_section = aptf_load_32(header + 4, false);
  *ions = aptf_load_64(header + 532, false);
  if (*first_section < FILE_HEADER_BYTES || *first_section > file->size)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, 4,
                            "the header claims to be %" PRId64
                            " bytes long, so the file is cut off or damaged",
                            *first_section);
  return APTF_OK;
}

/* Walks all sections, and so checks them. One that is not found keeps the offset 0. */
static aptf_status find_essentials(const aptf_file *file, int64_t offset, section *positions,
                                   section *masses) {
  for (int count = 0; offset < file->size; ++count) {
    section next;
    if (count == APTF_MAX_SECTIONS)
      return APTF_FAIL_OFFSET(file, APTF_ERROR_LIMIT, offset,
                              "there are more sections than the limit of %d", APTF_MAX_SECTIONS);
    APTF_TRY(read_section(file, offset, &next));
    if (!positions->offset && aptf_equals(aptf_span_of(next.name), "Position"))
      *positions = next;
    if (!masses->offset && aptf_equals(aptf_span_of(next.name), "Mass"))
      *masses = next;
    offset = next.end;
  }
  if (!positions->offset)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "there is no Position section, so the file is cut off or holds detector "
                          "events with no reconstruction; export it again with Position and Mass");
  if (!masses->offset)
    return APTF_FAIL_FILE(file, APTF_ERROR_FORMAT,
                          "there is no Mass section, so the file is cut off or was exported "
                          "without it; export it again with Position and Mass");
  return APTF_OK;
}

static aptf_status expect_floats(const aptf_file *file, const section *section, int components) {
  const aptf_column *column = &section->column;
  if (!section->is_numeric || column->components != components ||
      (column->type != APTF_FLOAT32 && column->type != APTF_FLOAT64))
    return APTF_FAIL_OFFSET(file, APTF_ERROR_UNSUPPORTED, section->offset,
                            "section '%s' does not hold %s for each ion", section->name,
                            components == 1 ? "one real number" : "three real numbers");
  return APTF_OK;
}

static bool is_new_field(const aptf_data *data, const char *name) {
  if (!*name || aptf_is_one_of(aptf_span_of(name), "Position Mass MassToCharge Ion"))
    return false;
  for (size_t i = 0; i < data->info.field_count; ++i)
    if (strcmp(data->fields[i].name, name) == 0)
      return false;
  return true;
}

static aptf_status offer_fields(aptf_data *data, int64_t offset) {
  while (offset < data->file.size) {
    section next;
    APTF_TRY(read_section(&data->file, offset, &next));
    if (next.is_numeric && next.record_count == data->info.count && is_new_field(data, next.name))
      APTF_TRY(aptf_data_add_field(data, next.name, next.unit, next.column));
    offset = next.end;
  }
  return APTF_OK;
}

aptf_status aptf_open_apt(aptf_data *data) {
  const aptf_file *file = &data->file;
  int64_t first_section = 0;
  uint64_t announced = 0;
  section positions = {0}, masses = {0};
  APTF_TRY(read_file_header(file, &first_section, &announced));
  APTF_TRY(find_essentials(file, first_section, &positions, &masses));
  APTF_TRY(expect_floats(file, &positions, 3));
  APTF_TRY(expect_floats(file, &masses, 1));

  const int64_t count = positions.record_count;
  if (masses.record_count != count)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, masses.offset,
                            "there are %" PRId64 " masses for %" PRId64 " positions",
                            masses.record_count, count);
  if (announced > (uint64_t)count)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_FORMAT, 532,
                            "the header claims %" PRIu64 " ions, but the file holds %" PRId64,
                            announced, count);
  if (announced < (uint64_t)count)
    aptf_warn(&data->info.warnings, file->path, 0,
              "the header announces %" PRIu64 " ions, but the sections hold %" PRId64
              "; all were read",
              announced, count);

  char unit[sizeof positions.unit];
  aptf_simplify(aptf_span_of(positions.unit), unit, sizeof unit);
  data->length_unit = *unit ? aptf_length_unit(unit) : 1;
  if (data->length_unit == 0)
    return APTF_FAIL_OFFSET(file, APTF_ERROR_UNSUPPORTED, positions.offset,
                            "the unit '%s' of the positions is not known", positions.unit);
  data->info.count = count;
  data->positions = positions.column;
  data->masses = masses.column;
  return offer_fields(data, first_section);
}
