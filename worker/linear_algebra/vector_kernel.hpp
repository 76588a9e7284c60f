#pragma once

// Marks a dense loop. The loader picks the widest version that the processor has, so one binary serves a mixed cluster.
#if defined(__x86_64__) && defined(__GNUC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define MINLP_VECTOR_KERNEL \
  __attribute__((target_clones("avx2", "default"), optimize("tree-vectorize", "vect-cost-model=dynamic")))
#else
#define MINLP_VECTOR_KERNEL
#endif
