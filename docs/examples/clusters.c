/* Simulates an alloy and clusters it, with Core alone:
 *     cc clusters.c $(pkg-config --cflags --libs aptcluster) */
#include <aptcluster.h>

#include <stdio.h>
#include <stdlib.h>

int main(void) {
  aptc_context context = aptc_context_defaults();
  aptc_alloy_options recipe = aptc_alloy_defaults();
  aptc_alloy alloy;
  aptc_status status = aptc_simulate(&context, &recipe, &alloy);

  const char *const names[] = {"Unranged", "Al", "Cu"};
  aptc_atoms atoms = aptc_atoms_defaults();
  atoms.count = alloy.count;
  atoms.positions = alloy.positions;
  atoms.ion = alloy.ion;
  atoms.ions = (aptc_ions){3, names, NULL};
  atoms.periodic_box = alloy.periodic_box;
  aptc_specimen_options preparation = aptc_specimen_defaults();
  aptc_specimen *specimen = NULL;
  if (status == APTC_OK)
    status = aptc_specimen_create(&context, &atoms, &preparation, &specimen);

  aptc_cluster_options options = aptc_cluster_defaults();
  options.solutes = (aptc_solutes){1, &names[2]};
  int32_t *cluster_id = malloc(alloy.count * sizeof *cluster_id);
  uint8_t *role = malloc(alloy.count);
  aptc_report *report = NULL;
  if (status == APTC_OK)
    status = aptc_find_clusters(&context, specimen, &options, cluster_id, role, &report);

  const aptc_table *summary = aptc_report_table(report, "summary");
  if (status == APTC_OK)
    printf("%g clusters at z0 = %g\n", *aptc_table_values(summary, "clusters"),
           *aptc_table_values(summary, "cutoff"));
  else
    fprintf(stderr, "%s\n", context.message);

  aptc_report_free(report);
  aptc_specimen_free(specimen);
  free(cluster_id);
  free(role);
  free(alloy.positions);
  free(alloy.ion);
  free(alloy.precipitate);
  return status != APTC_OK;
}
