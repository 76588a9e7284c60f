#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "worker/lp/linear_program.hpp"

namespace minlp {

/// Cuts `terms ≤ upper` that are too costly to find again. One that has been slack at many points in a row is
/// forgotten.
class CutPool {
 public:
  explicit CutPool(int column_count) : dense_(column_count) {}

  /// The cut is forgotten after being slack at `patience` points in a row, or sooner if it is never selected.
  void add(LpRowPointer cut);
  /// Adds a cut that another pool has selected.
  void learn(LpRowPointer cut);
  /// Appends the selected cuts that no other pool knows yet.
  void share(std::vector<LpRow>& cuts);
  /// At most `limit` cuts that x violates, the deepest for their length first, and no two nearly parallel.
  /// Valid until the next call.
  std::span<const LpRowPointer> select(std::span<const double> x, std::size_t limit, int patience);
  std::size_t size() const { return entries_.size(); }
  /// As DualSimplex::work.
  std::int64_t work() const { return work_; }

 private:
  struct Entry {
    LpRowPointer cut;
    double inverse_norm = 1;
    int age = 0;
    bool was_selected = false;
    bool is_shared = false;
  };

  std::vector<Entry> entries_;
  bool has_unshared_ = false;
  std::vector<std::pair<double, int>> ranking_;
  std::vector<int> chosen_;
  std::vector<LpRowPointer> selection_;
  std::vector<double> dense_;
  std::int64_t work_ = 0;
};

}  // namespace minlp
