/* labels ATOMS LABELS: clusters by every method, and writes what each atom gets. ATOMS holds a
 * count, the positions, and the ions, of which 2 is the solute. */
#include "tessellator.h"

#include <stdio.h>
#include <stdlib.h>

static bool cluster(const aptc_atoms *atoms, aptc_method method, FILE *out) {
  aptc_context context = aptc_context_defaults();
  aptc_specimen_options preparation = aptc_specimen_defaults();
  preparation.tessellator = aptv_tessellator();
  aptc_cluster_options options = aptc_cluster_defaults();
  options.solutes = (aptc_solutes){1, &atoms->ions.names[2]};
  options.metric.method = method;
  const size_t count = atoms->count;
  int32_t *id = malloc(count * sizeof *id);
  uint16_t *feature = malloc(count * sizeof *feature);
  uint8_t *role = malloc(count);
  aptc_specimen *specimen = NULL;
  aptc_report *report = NULL;
  const bool done =
      id && feature && role &&
      aptc_specimen_create(&context, atoms, &preparation, &specimen) == APTC_OK &&
      aptc_find_clusters_and_features(&context, specimen, &options, APTC_ADAPTIVE_AUTO, id, role,
                                      feature, &report) == APTC_OK &&
      fwrite(id, sizeof *id, count, out) == count && fwrite(role, 1, count, out) == count &&
      fwrite(feature, sizeof *feature, count, out) == count;
  puts(done ? aptc_report_line(report, 0) : context.message);
  aptc_report_free(report);
  aptc_specimen_free(specimen);
  free(id);
  free(feature);
  free(role);
  return done;
}

int main(int count, char **arguments) {
  enum { MOST = 2000000, MOST_FOR_KVCN = 200000 };
  static float positions[MOST][3];
  static uint16_t ions[MOST];
  const char *const names[] = {"Unranged", "Fe", "Cu"};
  aptc_atoms atoms = aptc_atoms_defaults();
  atoms.positions = positions;
  atoms.ion = ions;
  atoms.ions = (aptc_ions){3, names, NULL};
  FILE *in = count == 3 ? fopen(arguments[1], "rb") : NULL;
  FILE *out = in ? fopen(arguments[2], "wb") : NULL;
  if (!out || fread(&atoms.count, sizeof atoms.count, 1, in) != 1 || atoms.count > MOST ||
      fread(positions, sizeof *positions, atoms.count, in) != (size_t)atoms.count ||
      fread(ions, sizeof *ions, atoms.count, in) != (size_t)atoms.count)
    return 2;
  const bool done = cluster(&atoms, APTC_KMCN, out) && cluster(&atoms, APTC_DBSCAN, out) &&
                    (atoms.count > MOST_FOR_KVCN || cluster(&atoms, APTC_KVCN, out));
  return fclose(out) != 0 || fclose(in) != 0 || !done;
}
