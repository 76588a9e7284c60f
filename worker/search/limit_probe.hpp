#pragma once

#include <cstdint>
#include <random>
#include <span>
#include <vector>

#include "common/model/box.hpp"
#include "worker/node_solver.hpp"

namespace minlp {

/// For a relaxation's point that is only a limit of feasible points: on a jump, at a pole or far out. Each call may
/// pass, so that the work stays a small share of the nodes'.
class LimitProbe {
 public:
  /// The context must outlive this.
  explicit LimitProbe(SearchContext& context);

  /// Whether the objective is proved to diverge near x or near the incumbent.
  bool proves_unbounded(std::span<const double> x);
  /// Offers random points of the box, at several distances from x. On a model with neither jumps nor poles it does so
  /// only if `is_lost`, when x says little.
  void look_beside(std::span<const double> x, const Box& box, bool is_lost);

 private:
  bool diverges_near(std::span<const double> x) const;
  void move_at_random(const Box& box, double share);
  double random_share();
  void offer_trial();

  SearchContext& context_;
  const Model& model_;
  bool has_breaks_ = false;
  std::int64_t proof_calls_ = 0;
  std::int64_t next_proof_call_ = 0;
  double tried_incumbent_ = infinity;
  double credit_;  ///< In evaluations of a node of the graph, or of a term.
  double size_;
  std::mt19937_64 random_;
  std::vector<double> trial_;
};

}  // namespace minlp
