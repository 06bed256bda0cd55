#include "Support/headroom.h"

#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LINE = 4096 };

/* The number after `key` at the start of a line; NaN if there is none, as for a limit of "max". */
static double number_in(const char *folder, const char *name, const char *key) {
  char line[4 * LINE];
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

static double memory_left(const char *folder, bool unified) {
  const double limit = number_in(folder, unified ? "memory.max" : "memory.limit_in_bytes", "");
  if (!(limit < 0x1p62))
    return INFINITY;
  /* Cached files do not count, as they give way. */
  return limit - fmax(0, number_in(folder, "memory.stat", unified ? "anon " : "total_rss ")) -
         fmax(0, number_in(folder, "memory.stat", unified ? "shmem " : "total_shmem "));
}

static double cores_granted(const char *folder, bool unified) {
  const double quota = number_in(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", "");
  if (!(quota > 0))
    return INFINITY;
  char before_period[32];
  snprintf(before_period, sizeof before_period, "%.0f ", quota);
  return quota / (unified ? number_in(folder, "cpu.max", before_period)
                          : number_in(folder, "cpu.cfs_period_us", ""));
}

/* Any group above the process's own may have the tightest limit: Slurm sets it on the job, and a
 * container sees only the top of its path. */
static double tightest(const char *root, const char *controller,
                       double (*limit_in)(const char *folder, bool unified)) {
  char line[LINE], folder[3 * LINE];
  snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
  FILE *groups = fopen(line, "re");
  double least = INFINITY;
  while (groups && fgets(line, sizeof line, groups)) { /* number:controllers:path */
    char *names = strchr(line, ':'), *path = names ? strchr(++names, ':') : NULL;
    if (!path)
      continue;
    *path++ = '\0';
    path[strcspn(path, "\n")] = '\0';
    const bool unified = !*names;
    if (!unified && !strstr(names, controller))
      continue;
    for (char *end = path + strlen(path); end; end = strrchr(path, '/')) {
      *end = '\0';
      snprintf(folder, sizeof folder, "%s/sys/fs/cgroup/%s%s", root, names, path);
      least = fmin(least, limit_in(folder, unified));
    }
  }
  if (groups)
    fclose(groups);
  return least;
}

double aptc_shared_headroom(const char *root) {
  return fmin(tightest(root, "memory", memory_left),
              1024 * number_in(root, "proc/meminfo", "MemAvailable:"));
}

double aptc_core_quota(const char *root) {
  return tightest(root, "cpu", cores_granted);
}

double aptc_memory_used(const char *key) {
  return 1024 * fmax(0, number_in("/proc/self", "status", key));
}
