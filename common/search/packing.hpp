#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "common/search/subproblem.hpp"

// Rows and bounds in few bytes, for the ranks of one build. Nothing is checked, so files must not hold them.

namespace minlp {

struct Packer {
  std::string bytes;

  void number(std::size_t value);
  /// A common value, such as 1 or infinity, takes three bits beside the number.
  void number_and_value(std::size_t first, double value);
  void row(const LpRow& row);
  void changes(std::span<const BoundChange> changes);
};

/// Reads in the order in which a Packer wrote.
struct Unpacker {
  const char* next;

  unsigned byte() { return static_cast<unsigned char>(*next++); }
  std::size_t number();
  std::size_t number_and_value(double& value);
  LpRowPointer row();
  std::vector<BoundChange> changes();
};

/// The same start, with a basis that has all its rows: see LpBasis::packed_rows.
std::shared_ptr<const WarmStart> with_rows_unpacked(std::shared_ptr<const WarmStart> start);

}  // namespace minlp
