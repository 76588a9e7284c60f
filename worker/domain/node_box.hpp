#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "common/model/propagation.hpp"
#include "common/search/subproblem.hpp"
#include "worker/domain/nogoods.hpp"

namespace minlp {

/// The bounds of the node in hand, as they shrink by propagation and fixing, and the record of that for its children.
/// Each bool is false when the box has become empty of points with an objective below the cutoff.
class NodeBox {
 public:
  NodeBox(const Model& model, bool propagates, Nogoods& nogoods);

  bool enter(const Subproblem& node, double cutoff);
  bool tighten(std::span<const BoundChange> changes, double cutoff);
  /// Changes that hold in the whole tree. They count from the next node on.
  void tighten_root(std::span<const BoundChange> changes, double cutoff);

  /// The box for a relaxation. Bounds that propagation found for continuous variables are left out: the rows imply
  /// them, and they would make the optimum degenerate.
  std::span<const double> lower() const { return relaxed_lower_; }
  std::span<const double> upper() const { return relaxed_upper_; }
  std::span<const double> root_lower() const { return root_lower_; }
  std::span<const double> root_upper() const { return root_upper_; }
  bool is_a_point() const { return relaxed_lower_ == relaxed_upper_; }
  /// The present box, for the node's children.
  std::shared_ptr<const BoundPath> path() const;

 private:
  bool propagate(double cutoff);
  bool propagate_rows(double cutoff);
  bool narrow(std::span<const BoundChange> changes);
  bool is_worth_propagating();
  void record(int variable);
  void relax(int variable);

  const Model& model_;
  Nogoods& nogoods_;
  std::vector<BoundChange> forced_;
  std::optional<Propagator> propagator_;
  std::vector<char> keeps_bounds_;  ///< Discrete variables and members of ordered sets.
  std::vector<int> kept_;           ///< The same, as a list.
  std::vector<double> root_lower_, root_upper_;
  std::vector<double> lower_, upper_;
  std::vector<double> relaxed_lower_, relaxed_upper_;
  bool root_is_empty_ = false;
  std::shared_ptr<const BoundPath> parent_;
  std::vector<BoundChange> changes_;
  std::vector<int> pending_;  ///< Changed, and not yet propagated.
  std::int64_t requests_ = 0;
  std::int64_t calls_ = 0;
  std::int64_t successes_ = 0;
};

}  // namespace minlp
