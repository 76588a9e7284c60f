#pragma once

#include "common/transport/messages.hpp"
#include "worker/node_solver.hpp"

namespace minlp {

/// The clock by which the parts of a search share its time. An iteration of one engine can cost a hundred of another,
/// so it shows seconds. A deterministic search counts iterations instead.
class Effort {
 public:
  explicit Effort(SearchContext& context) : context_(context) {}

  /// All of this worker's so far.
  double total() const {
    if (!context_.options().deterministic) return context_.busy_seconds();
    return seconds_per_work * static_cast<double>(work_of(context_.statistics()));
  }

  /// Only differences mean anything.
  double now() { return total() + (context_.options().deterministic ? seconds_per_work * ++readings_ : 0); }

 private:
  static constexpr double seconds_per_work = 2e-5;

  SearchContext& context_;
  double readings_ = 0;  ///< So that work without iterations costs something too.
};

}  // namespace minlp
