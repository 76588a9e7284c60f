#pragma once

#include <memory>

#include "worker/relaxation/relaxator.hpp"
#include "worker/search/search_tree.hpp"

namespace minlp {

/// A proving tree whose nodes a relaxator bounds and splits, with no LP.
class RelaxatorSearch final : public NodeSolver {
 public:
  /// Its nodes carry `id` as their Subproblem::columns_id.
  RelaxatorSearch(const SearchTools& tools, std::unique_ptr<Relaxator> relaxator, std::uint32_t id);

  void solve(const Subproblem& node, NodeOutcome& outcome) override;
  bool starts_slowly() const { return relaxator_->starts_slowly(); }

 private:
  Next bound();
  void look_for_points(const BoxBound& result);
  Next branch(const BoxBound& result);

  SearchTree tree_;
  ActiveNode& node_;
  std::unique_ptr<Relaxator> relaxator_;
  Tally& tally_;
  std::vector<Child> children_;
};

}  // namespace minlp
