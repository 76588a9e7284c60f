#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "common/model/box.hpp"
#include "common/model/limits/growth.hpp"

namespace minlp {

/// The values of a variable towards a bound that it lacks.
struct Tail {
  int variable = 0;
  double sign = 1;
};

/// Shows where a tail ends. It puts the variable at start × t, and propagates orders of growth in t through the rows
/// and the objective, until some value is left no room for large t.
class TailProbe {
 public:
  explicit TailProbe(const Model& model);

  /// No point of the box with an objective up to the cutoff lies this far along the tail, and at least as far as along
  /// each of the `shorter` ones. Infinite if no such distance is found.
  double length_of(Tail tail, const Box& box, double cutoff, std::span<const Tail> shorter = {});

  std::int64_t size() const { return std::ssize(nodes_); }
  /// How many nodes it has visited in all.
  std::int64_t visits() const { return visits_; }

 private:
  using Range = growth::Range;

  void begin(const Box& box);
  double end_of_points(double cutoff);
  Range from_operands(ExprId id);
  Range logarithm_of(ExprId id, int depth = 0) const;
  Range by_intervals(ExprId id);
  void narrow_operands(ExprId id);
  void narrow_summands(std::span<const ExprId> operands, Range sum);
  void require(ExprId id, Range allowed);

  ExpressionGraph graph_;
  std::vector<ExprId> variables_;
  std::vector<ExprId> functions_;  ///< The rows, and then the objective.
  std::vector<Interval> sides_;
  std::vector<ExprId> nodes_;

  std::vector<Range> ranges_;
  std::vector<char> is_required_;  ///< It is defined at each point, which the other branch of an `if` need not be.
  std::vector<Range> later_sums_;
  std::vector<Interval> operand_values_;
  double end_ = infinity;
  std::int64_t visits_ = 0;
};

}  // namespace minlp
