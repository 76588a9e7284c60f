#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "common/search/warm_start.hpp"

namespace minlp {

/// The global rows that a process has sent or received, for as long as anything else holds them. An LP knows a row by
/// its address, so one that comes back, or comes by two ways, must be the same object again.
class RowRegister {
 public:
  /// An equal row that is registered already, or else `row` itself.
  LpRowPointer share(const LpRowPointer& row);

  /// Whether each basis travels with copies of its rows. Which rows are known depends on the order of the messages, and
  /// a deterministic search must not.
  bool is_off = false;

 private:
  std::unordered_multimap<std::size_t, std::weak_ptr<const LpRow>> rows_;
  std::size_t size_after_sweep_ = 0;
};

/// One end of the link between two ranks, over which LP bases travel: two bits for each side, and a number for each
/// global row that has gone the same way before. Local rows stay packed. Each end must unpack in the order in which the
/// other packed.
class RowLink {
 public:
  /// The rows that were sent are forgotten, at both ends, once they have more than `remembered_terms` in all.
  RowLink(RowRegister& known, std::size_t remembered_terms) : known_(known), remembered_terms_(remembered_terms) {}

  /// Never empty.
  std::string pack(const LpBasis& basis);
  std::shared_ptr<const LpBasis> unpack(std::string_view bytes);

 private:
  RowRegister& known_;
  std::size_t remembered_terms_;
  std::unordered_map<LpRowPointer, std::size_t> sent_;
  std::size_t sent_terms_ = 0;
  std::vector<LpRowPointer> received_;
};

/// A process's ends of its links, by the rank at the other end.
class RowLinks {
 public:
  explicit RowLinks(int ranks) : ranks_(ranks) {}

  RowLink& operator[](int rank);
  void set_deterministic(bool is_deterministic) { known_.is_off = is_deterministic; }

 private:
  int ranks_;
  RowRegister known_;
  std::unordered_map<int, RowLink> links_;
};

}  // namespace minlp
