/* Limits of memory and of processor time, waiting, and forks. */
#define _XOPEN_SOURCE 700
#include "samples.h"

#include "Support/headroom.h"

#include <ftw.h>
#include <omp.h>
#include <stdio.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static void put(const char *root, const char *name, const char *text) {
  char path[512];
  snprintf(path, sizeof path, "%s/%s", root, name);
  for (char *slash = path + strlen(root); (slash = strchr(slash + 1, '/'));) {
    *slash = '\0';
    mkdir(path, 0700);
    *slash = '/';
  }
  FILE *file = fopen(path, "w");
  assert_true(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place) {
  (void)facts, (void)kind, (void)place;
  return remove(path);
}

static void the_tightest_control_group_counts(void **state) {
  (void)state;
  char root[] = "mock-XXXXXX";
  assert_non_null(mkdtemp(root));
  assert_true(isinf(aptc_shared_headroom(root)));
  put(root, "proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:    8000 kB\n");
  assert_near(aptc_shared_headroom(root), 8192000, 0);

  put(root, "proc/self/cgroup", "0::/slurm/job_7/step_0\n");
  put(root, "sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n");
  put(root, "sys/fs/cgroup/slurm/job_7/memory.max", "5000000\n");
  put(root, "sys/fs/cgroup/slurm/job_7/memory.stat", "anon_thp 9\nanon 900\nfile 70\nshmem 100\n");
  put(root, "sys/fs/cgroup/slurm/job_8/memory.max", "1\n");
  assert_near(aptc_shared_headroom(root), 4999000, 0);
  put(root, "sys/fs/cgroup/memory.max", "4000000\n");
  assert_near(aptc_shared_headroom(root), 4000000, 0);

  put(root, "proc/self/cgroup", "5:cpu:/other\n4:memory:/slurm/job_7/step_0\n");
  put(root, "sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  put(root, "sys/fs/cgroup/memory/other/memory.limit_in_bytes", "1\n");
  assert_near(aptc_shared_headroom(root), 8192000, 0);
  put(root, "sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "3000000\n");
  put(root, "sys/fs/cgroup/memory/slurm/job_7/memory.stat", "rss 5\ntotal_rss 2000\n");
  assert_near(aptc_shared_headroom(root), 2998000, 0);
  assert_int_equal(nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
}

static void the_tightest_quota_of_processor_time_counts(void **state) {
  (void)state;
  char root[] = "mock-XXXXXX";
  assert_non_null(mkdtemp(root));
  put(root, "proc/self/cgroup", "0::/pod/container\n");
  put(root, "sys/fs/cgroup/pod/container/cpu.max", "max 100000\n");
  assert_true(isinf(aptc_core_quota(root)));
  put(root, "sys/fs/cgroup/pod/cpu.max", "125000 50000\n");
  assert_near(aptc_core_quota(root), 2.5, 0);

  put(root, "proc/self/cgroup", "6:cpuset:/\n5:cpu,cpuacct:/docker/1f\n");
  put(root, "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  put(root, "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  assert_true(isinf(aptc_core_quota(root)));
  put(root, "sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "400000\n");
  assert_near(aptc_core_quota(root), 4, 0);
  assert_int_equal(nftw(root, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
}

static void a_limit_on_the_address_space_counts(void **state) {
  (void)state;
  FILE *file = fopen("/proc/self/statm", "r");
  char pages[64];
  assert_true(file && fgets(pages, sizeof pages, file) && fclose(file) == 0);
  struct rlimit before, limited;
  assert_int_equal(getrlimit(RLIMIT_AS, &before), 0);
  limited = before;
  limited.rlim_cur = strtoull(pages, NULL, 10) * sysconf(_SC_PAGESIZE) + 400000000;
  assert_int_equal(setrlimit(RLIMIT_AS, &limited), 0);
  int64_t available = aptc_available_memory(1);
  assert_int_equal(setrlimit(RLIMIT_AS, &before), 0);
  assert_in_range(available, 1, 400000000);
  assert_true(aptc_available_memory(1) > 400000000);
}

static void a_forked_child_runs_on_threads_as_its_parent_did(void **state) {
  (void)state;
  sample s = make_sample(GAS, 20000);
  aptc_context context = {.threads = 3};
  aptc_cluster_options options = copper_options();
  options.cutoff = 16;
  options.minimum_size = 4;
  clustering before = find_clusters(&context, &s.atoms, &options);
  assert_true(summary(before.report, "clusters") > 10);
  pid_t child = fork();
  if (child == 0)
    alarm(60);
  clustering after = find_clusters(&context, &s.atoms, &options);
  bool same = memcmp(before.id, after.id, s.atoms.count * sizeof *after.id) == 0;
  if (child == 0)
    _exit(!same);
  int status = -1;
  assert_int_equal(waitpid(child, &status, 0), child);
  assert_true(same && status == 0);
  free_clustering(&before);
  free_clustering(&after);
  free_sample(&s);
}

static bool note_threads(void *most, double done) {
  (void)done;
  *(double *)most = fmax(*(double *)most, aptc_memory_used("Threads:") / 1024);
  return true;
}

/* Only then does GNU's OpenMP let its threads sleep. */
static void a_call_on_all_cores_has_more_threads_than_cores(void **state) {
  (void)state;
  const int cores = omp_get_num_procs();
#ifdef __clang__
  skip();
#endif
  if (cores < 2)
    skip();
  unsetenv("OMP_WAIT_POLICY");
  sample s = make_sample(GAS, 20000);
  const aptc_cluster_options options = copper_options();
  double most = 0;
  aptc_context context = {.threads = cores, .progress = note_threads, .progress_data = &most};
  clustering found = find_clusters(&context, &s.atoms, &options);
  assert_true(most >= cores + 2);
  free_clustering(&found);
  free_sample(&s);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_tightest_control_group_counts),
      cmocka_unit_test(the_tightest_quota_of_processor_time_counts),
      cmocka_unit_test(a_call_on_all_cores_has_more_threads_than_cores),
      cmocka_unit_test(a_limit_on_the_address_space_counts),
      cmocka_unit_test(a_forked_child_runs_on_threads_as_its_parent_did),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
