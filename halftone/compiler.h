/* How to ask each compiler for inlining, and for a second copy of a function that uses wider vectors. */
#ifndef HALFTONE_COMPILER_H
#define HALFTONE_COMPILER_H

#include <stdint.h> /* defines __GLIBC__ */

#if defined(__GNUC__)
#define INLINE static inline __attribute__((always_inline))
#else
#define INLINE static __forceinline
#endif

/* Clones need the loader's indirect functions, which only glibc is sure to have. */
#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__) && !defined(__clang__)
#define CLONED static __attribute__((target_clones("avx2", "default")))
#else
#define CLONED static
#endif

#define SMALLER(a, b) ((a) < (b) ? (a) : (b))
#define LARGER(a, b) ((a) > (b) ? (a) : (b))

#endif
