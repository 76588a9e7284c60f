#pragma once

#include <mutex>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace minlp {

/// A feasible point that a test hands in. Each step that discards points checks that it keeps this one, or that the
/// cutoff allows its loss, and otherwise gives its name.
class KnownPoint {
 public:
  KnownPoint(std::vector<double> point, double value) : x(std::move(point)), objective(value) {}

  std::vector<double> x;  ///< In the variables of the model in hand: presolve carries it along.
  double objective;       ///< Minimised.

  /// From any thread. The first report stands.
  void report(std::string_view step) {
    const std::lock_guard lock(mutex_);
    if (culprit_.empty()) culprit_ = step;
  }

  /// Empty while nothing has excluded the point.
  std::string culprit() const {
    const std::lock_guard lock(mutex_);
    return culprit_;
  }

 private:
  mutable std::mutex mutex_;
  std::string culprit_;
};

}  // namespace minlp
