/* How much more memory, and how many cores, the system would give this process. */
#ifndef APTC_HEADROOM_H
#define APTC_HEADROOM_H

/* What the machine and the control groups leave, in bytes, by Linux's files under the folder `root`
 * ("" for the real ones). INFINITY where they do not tell. */
double aptc_shared_headroom(const char *root);
/* The cores whose time the control groups grant, likewise. It need not be a whole number. */
double aptc_core_quota(const char *root);
/* In bytes, by a key such as "VmSize:"; 0 where Linux does not tell. */
double aptc_memory_used(const char *key);

#endif
