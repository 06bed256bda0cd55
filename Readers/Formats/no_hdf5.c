/* SPDX-License-Identifier: GPL-3.0-or-later */
/* Stands in for Files/libhdf5.c, in a build without that library. */
#include "hdf5_driver.h"

#include <stddef.h>

const aptf_hdf5_driver *aptf_own_hdf5(void) {
  return NULL;
}
