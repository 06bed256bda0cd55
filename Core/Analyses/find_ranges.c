/* Ranges for a spectrum whose elements are known. */
#include "Chemistry/model.h"
#include "Support/report.h"

#include <string.h>

enum { MOST_ELEMENTS = 40 };

static const aptc_natural_element *element_named(const char *name) {
  char symbol[3] = "";
  for (int i = 0; i < 2 && name[i] && strlen(name) <= 2; i++) /* in any letter case */
    symbol[i] = (char)(i ? name[i] | 0x20 : name[i] & ~0x20);
  return aptc_find_element(symbol);
}

static bool find_ranges(aptc_job *job, const aptc_atoms *atoms, aptc_solutes elements) {
  const char *names[MOST_ELEMENTS + 1] = {"Unranged"};
  if (!aptc_check_range(job, "number of elements", elements.count, 1, MOST_ELEMENTS))
    return false;
  for (int i = 0; i < elements.count; i++) {
    const aptc_natural_element *element = element_named(elements.names[i]);
    if (!element)
      return aptc_refuse(job, "\"%.100s\" is not the symbol of an element with natural isotopes.",
                         elements.names[i]);
    names[i + 1] = element->symbol;
  }
  const aptc_atoms bare = {.count = atoms->count, .mass = atoms->mass};
  SCOPED_BY(aptc_chemistry_free) aptc_chemistry chemistry = {0};
  SCOPED_BY(aptc_mass_model_free) aptc_mass_model model = {0};
  aptc_stage(job, "Ranges");
  if (!aptc_chemistry_create(job, &(aptc_ions){elements.count + 1, names, NULL}, &chemistry) ||
      !aptc_model_masses(job, &bare, &chemistry, &model))
    return false;
  if (!model.peaks)
    return aptc_refuse(job, "The masses show no peaks of a measured spectrum, so no ranges follow "
                            "from the elements; give a range file.");
  return aptc_report_found_ranges(job, &model);
}

aptc_status aptc_find_ranges(aptc_context *context, const aptc_atoms *atoms, aptc_solutes elements,
                             aptc_report **report) {
  aptc_job job;
  if (aptc_job_begin(&job, context))
    find_ranges(&job, atoms, elements);
  return aptc_job_end(&job, report);
}
