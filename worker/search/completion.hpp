#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/model/box.hpp"
#include "worker/relaxation/grg_relaxation.hpp"
#include "worker/search/active_node.hpp"

namespace minlp {

/// Turns a relaxation's point into one of the model.
class Completion {
 public:
  /// Both must outlive this.
  Completion(SearchContext& context, GrgRelaxation& nlp);

  /// Rounds x within the box, solves for the continuous variables and offers the result, which stays in the NLP.
  /// Returns its objective if it is feasible.
  std::optional<double> complete(std::span<const double> x, const Box& box, std::shared_ptr<const WarmStart> start);
  /// The same as one try of a heuristic, which gives up at its limits.
  NlpResult attempt(std::span<const double> x, const Box& box, std::int64_t iteration_limit, bool by_barrier = false);
  /// Completes the user's initial values, if they give the discrete variables values that propagation accepts.
  void complete_initial_values();
  /// Closes a node whose box is the one point x. A failed check is no proof: intervals must refute the point.
  Next close_single_point(ActiveNode& node, std::span<const double> x);

 private:
  /// False if the ordered sets leave no point near x.
  bool fix_discrete(std::span<const double> x, const Box& box);

  SearchContext& context_;
  const Model& model_;
  GrgRelaxation& nlp_;
  Box fixed_;
  std::optional<Propagator> propagator_;
};

}  // namespace minlp
