#include "Support/headroom.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LINE = 4096 };

/* The number after `key` at the start of a line; NaN if there is none, as for a limit of "max". */
static double number_in(const char *folder, const char *name, const char *key) {
  char line[3 * LINE];
  snprintf(line, sizeof line, "%s/%s", folder, name);
  FILE *file = fopen(line, "re");
  double number = NAN;
  while (file && isnan(number) && fgets(line, sizeof line, file))
    if (strncmp(line, key, strlen(key)) == 0) {
      char *end;
      long long value = strtoll(line + strlen(key), &end, 10);
      number = end > line + strlen(key) ? (double)value : NAN;
    }
  if (file)
    fclose(file);
  return number;
}

typedef struct {
  const char *mount, *limit, *anonymous, *shared;
} hierarchy;

/* Any group above the process's own may have the tightest limit: Slurm sets it on the job, and a
 * container sees only the top of its path. Cached files do not count, as they give way. */
static double group_headroom(const char *root, const hierarchy *kind, char *path) {
  double least = INFINITY;
  for (char *end = path + strlen(path); end; end = strrchr(path, '/')) {
    char folder[2 * LINE];
    *end = '\0';
    snprintf(folder, sizeof folder, "%s/sys/fs/cgroup%s%s", root, kind->mount, path);
    double limit = number_in(folder, kind->limit, "");
    if (limit < 0x1p62)
      least = fmin(least, limit - fmax(0, number_in(folder, "memory.stat", kind->anonymous)) -
                              fmax(0, number_in(folder, "memory.stat", kind->shared)));
  }
  return least;
}

double aptc_shared_headroom(const char *root) {
  static const hierarchy first = {"/memory", "memory.limit_in_bytes", "total_rss ", "total_shmem "},
                         second = {"", "memory.max", "anon ", "shmem "};
  double least = fmin(INFINITY, 1024 * number_in(root, "proc/meminfo", "MemAvailable:"));
  char line[LINE];
  snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
  FILE *groups = fopen(line, "re");
  while (groups && fgets(line, sizeof line, groups)) { /* number:controllers:path */
    char *controllers = strchr(line, ':'),
         *path = controllers ? strchr(controllers + 1, ':') : NULL;
    if (!path)
      continue;
    *path++ = '\0';
    path[strcspn(path, "\n")] = '\0';
    if (!controllers[1] || strstr(controllers, "memory"))
      least = fmin(least, group_headroom(root, controllers[1] ? &first : &second, path));
  }
  if (groups)
    fclose(groups);
  return least;
}

double aptc_memory_used(const char *key) {
  return 1024 * fmax(0, number_in("/proc/self", "status", key));
}
