#pragma once

#include <span>
#include <vector>

#include "worker/domain/conflict_analysis.hpp"
#include "worker/handlers/handler.hpp"

namespace minlp {

/// All constraints of a tree, through their handlers.
class Constraints {
 public:
  Constraints(const HandlerContext& context, std::span<const Disjunction> disjunctions);

  /// Lets the handlers take turns until none has anything new. False proves that the box has no point below the cutoff.
  bool propagate(NodeDomain::Mark since, double cutoff);
  bool propagate_all(double cutoff);

  void attach(LinearRelaxation& relaxation);
  void focus();
  /// One round of cuts, from the handlers that still want one. False if there are none.
  bool separate(CutRound& round);
  void credit(double share_of_gap, double seconds);
  void linearise_at(std::span<const double> x);
  void note_optimum();
  void enforce(const RelaxedPoint& point, Candidates& candidates);

  /// Ascending, each once.
  std::vector<int> nonconvex_columns() const;
  int largest_convex_dimension() const;

 private:
  bool learn_from_failure(NodeDomain::Mark since);

  SearchContext& context_;
  NodeDomain& domain_;
  ConflictAnalysis conflicts_;
  Tally& conflict_tally_;
  Handlers handlers_;
  std::vector<NodeDomain::Mark> seen_;  ///< By handler: how far it has read the trail.
};

}  // namespace minlp
