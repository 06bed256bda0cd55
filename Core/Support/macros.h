/* Small arithmetic that every file uses. */
#ifndef APTC_MACROS_H
#define APTC_MACROS_H

#include <stdint.h>

#define LESSER(a, b) ((a) < (b) ? (a) : (b))
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(value, low, high) LESSER(GREATER(value, low), high)
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))
#define APTC_NONE UINT32_MAX

#ifdef __MINGW32__ /* whose "printf" is Microsoft's */
#define APTC_PRINTF(place) __attribute__((format(gnu_printf, place, (place) + 1)))
#else
#define APTC_PRINTF(place) __attribute__((format(printf, place, (place) + 1)))
#endif

/* For a long function in a loop that must be vectorised. And for a vectorised function's helpers,
 * as GCC may call those with the vectors still in use, which slows all scalar code after it. */
#define APTC_INLINE static inline __attribute__((always_inline))

/* For a simple loop over all atoms: the compiler makes a copy for each instruction set. */
#if !defined(__x86_64__) || !defined(__linux__) || defined(__clang__)
#define APTC_VECTORISED
#elif __GNUC__ < 12 /* which cannot choose a copy by the level of x86-64 */
#define APTC_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define APTC_VECTORISED __attribute__((target_clones("arch=x86-64-v4", "avx2", "default")))
#endif

#endif
