#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/model/model.hpp"

namespace minlp {

/// The known point on its way through presolve. A rule may move it to one that is no worse, but must not lose it.
class WatchedPoint {
 public:
  WatchedPoint(std::vector<double> point, const Model& model);

  /// Notes the rule as the culprit unless the point is still feasible and no worse.
  void check(std::string_view rule, const Model& model, bool is_called_infeasible);
  double objective() const { return objective_; }
  const std::string& culprit() const { return culprit_; }

  std::vector<double> x;

 private:
  std::string what_is_lost(const Model& model);

  double objective_;
  double objective_size_ = 0;  ///< Of the terms that it was summed from, whose rounding it carries.
  std::string culprit_;
};

}  // namespace minlp
