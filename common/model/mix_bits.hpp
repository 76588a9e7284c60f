#pragma once

#include <cstdint>

namespace minlp {

/// The finaliser of SplitMix64: each bit of the result depends on all bits of z.
inline std::uint64_t mix_bits(std::uint64_t z) {
  z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31U);
}

}  // namespace minlp
