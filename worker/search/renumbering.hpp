#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "common/presolve/problem.hpp"
#include "common/search/knowledge.hpp"

namespace minlp {

/// Carries nodes and knowledge between a model, the outer one, and what presolve_again has left of it, the inner one.
class Renumbering {
 public:
  /// The outer model is `reduced.original`. It must outlive this.
  explicit Renumbering(const Problem& reduced);

  /// None if the reduction has left the node no point.
  std::optional<Subproblem> inward(const Subproblem& node) const;
  /// Turns the children of `inner`, which stands for `outer`, into outer nodes.
  void outward(std::span<Subproblem> children, const Subproblem& inner, const Subproblem& outer) const;
  /// Each leaves out what cannot be said in the other model.
  Knowledge inward(const Knowledge& knowledge) const;
  Knowledge outward(Knowledge knowledge) const;
  std::vector<double> inward(std::span<const double> x) const;

 private:
  bool append_inward(const BoundChange& change, std::vector<BoundChange>& changes) const;
  std::optional<LpRow> inward(const LpRow& cut) const;
  std::optional<std::vector<int>> nogood_inward(std::span<const int> literals) const;
  std::shared_ptr<const BoundPath> linked(const std::shared_ptr<const BoundPath>& inner,
                                          std::shared_ptr<const BoundPath> parent) const;

  const Problem& reduced_;
  std::vector<int> outer_of_;
  std::vector<int> inner_of_;  ///< -1 for a variable that is gone.
  std::uint64_t fingerprint_ = 0;
  std::uint32_t columns_id_ = 0;
};

}  // namespace minlp
