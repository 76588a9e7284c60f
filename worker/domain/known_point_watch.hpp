#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "common/model/box.hpp"
#include "common/search/known_point.hpp"
#include "worker/node_solver.hpp"

namespace minlp {

/// Whether there is a known point that the search must still keep, since it is clearly below the cutoff.
bool is_known_point_wanted(const SearchContext& context);
/// By more than the tolerance with which the point may meet the model's rows.
bool clearly_violates(const LpRow& row, std::span<const double> point);

/// Follows Options::known_point through the steps of a node that holds it. Without one it does nothing.
class KnownPointWatch {
 public:
  /// `point` has a value for each column, or none.
  KnownPointWatch(const SearchContext& context, std::vector<double> point)
      : context_(context), point_(std::move(point)) {}

  /// At the start of a node's steps.
  void enter(const Subproblem& node);
  /// Reports the step if the point has left the box, or if `bound` is above its objective.
  void check(std::string_view step, const Box& box, double bound);
  /// The same for the part of the box that the change leaves.
  void check_side(std::string_view step, std::span<const BoundChange> changes, double bound);

 private:
  bool is_in(std::span<const BoundChange> changes) const;

  const SearchContext& context_;
  std::vector<double> point_;
  bool is_inside_ = false;
};

}  // namespace minlp
