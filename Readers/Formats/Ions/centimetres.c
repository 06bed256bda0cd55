/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Columns that are labelled cm, as pyccapt's x and y are. Some hold cm and some nm, and only the
 * size of the specimen tells which. */
#include "Ions/columns.h"
#include "Ions/data.h"

#include <math.h>

enum { SAMPLE = 256 };
static const double widest = 1e5; /* nm */

aptf_status aptf_settle_centimetres(aptf_data *data) {
  double **units = data->axis_units;
  int count = 0;
  for (int axis = 0; axis < 3; ++axis)
    count += units[axis] && *units[axis] == APTF_CENTIMETRE;
  if (!count)
    return APTF_OK;
  float positions[3 * SAMPLE], masses[SAMPLE];
  const int64_t rows = data->info.count < SAMPLE ? data->info.count : SAMPLE;
  const aptf_request request = {
      .count = rows, .stride = data->info.count / rows, .positions = positions, .masses = masses};
  int64_t kept = 0, beyond = 0;
  APTF_TRY(aptf_data_read(data, &request, &kept, data->file.error));
  for (int64_t i = 0; i < 3 * kept; ++i)
    beyond += *units[i % 3] == APTF_CENTIMETRE && fabsf(positions[i]) > widest;
  if (4 * beyond <= kept)
    return APTF_OK;
  if (count < 3 && !data->choice.is_given)
    return APTF_FAIL_FILE(&data->file, APTF_ERROR_UNSUPPORTED,
                          "some positions are labelled cm, which would make the specimen over 0.1 "
                          "mm wide; to read them as nm, " APTF_ASK_FOR_COLUMNS ", as in x,y,z,mc");
  for (int axis = 0; axis < 3; ++axis)
    *units[axis] = *units[axis] == APTF_CENTIMETRE ? 1 : *units[axis];
  aptf_warn(&data->info.warnings, data->file.path, 0,
            "positions that are labelled cm are too large for that, as in some versions of "
            "pyccapt, and were read as nm");
  return APTF_OK;
}
