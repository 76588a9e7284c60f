#include "worker/search/automatic_solver.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "common/search/seekers.hpp"
#include "common/search/two_trees.hpp"
#include "worker/search/proving_search.hpp"
#include "worker/search/restarts.hpp"
#include "worker/search/sub_search.hpp"

namespace minlp {
namespace {

/// Gives each node to the search of its tree, and the heuristics their turns between them.
class AutomaticSolver final : public NodeSolver {
 public:
  explicit AutomaticSolver(SearchContext& context)
      : context_(context),
        has_two_trees_(has_two_trees(context.problem(), context.options())),
        nlp_(context),
        completion_(context, nlp_),
        heuristics_(context, make_sub_search(context)) {
    const SearchTools tools{context, nlp_, completion_, heuristics_};
    const bool has_local_tree = first_tree(context.problem()) == Tree::local;
    if (has_local_tree) local_.emplace(tools, Tree::local, ExtendedModel(context.problem().model));
    if (!has_local_tree || has_two_trees_) proving_.emplace(tools);
    if (has_two_trees_) heuristics_.defer_exploration();
  }

  void solve(const Subproblem& node, NodeOutcome& outcome) override {
    // Setting up a large model takes a while, and so would the LP that comes next.
    outcome.interrupted = node.depth == 0 && context_.stop().reached();
    if (outcome.interrupted) return;
    if (context_.racer() > 0) return proving_->solve(node, outcome);
    if (node.depth == 0 && !std::exchange(has_started_, true)) {
      completion_.complete_initial_values();
      heuristics_.start();
    }
    if (has_two_trees_ && (node.depth > 0 || node.stage > 0)) heuristics_.catch_up(nlp_);
    if (local_ && (node.tree == Tree::local || !proving_)) {
      // The local tree of a model that falls apart is the product of its parts', and would hold the workers for ever.
      if (proving_ && proving_->uses_components() && context_.worker_count() > 1) proving_->assist();
      return local_->solve(node, outcome);
    }
    proving_->solve(node, outcome);
    if (has_two_trees_ && outcome.dropped) explore_to_the_end(outcome);
  }

  bool assist() override {
    if (proving_ && proving_->assist()) return true;
    const bool is_seeker = context_.worker_index() < seeker_count(context_.worker_count());
    return (context_.incumbent() == nullptr || local_ || is_seeker) && heuristics_.keep_looking(nlp_);
  }

  bool races(int racer) override { return proving_ && proving_->races(racer); }

  Knowledge take_knowledge() override {
    Knowledge knowledge = proving_ ? proving_->take_knowledge() : Knowledge{};
    if (local_) std::ranges::copy(local_->take_knowledge().pseudocosts, std::back_inserter(knowledge.pseudocosts));
    return knowledge;
  }

  void learn(const Knowledge& from_others) override {
    if (local_) local_->learn(from_others);
    if (proving_) proving_->learn(from_others);
  }

 private:
  /// No proof will come, so the search for other optima can wait no longer.
  void explore_to_the_end(NodeOutcome& outcome) {
    while (heuristics_.is_hopeful() && !context_.stop().reached()) {
      if (!heuristics_.keep_looking(nlp_)) break;
    }
    if (context_.stop().reached()) outcome.interrupted = true;
  }

  SearchContext& context_;
  const bool has_two_trees_;
  GrgRelaxation nlp_;
  Completion completion_;
  HeuristicSchedule heuristics_;
  std::optional<TreeSearch> local_;
  std::optional<ProvingSearch> proving_;
  bool has_started_ = false;
};

}  // namespace

std::unique_ptr<NodeSolver> make_automatic_solver(SearchContext& context) {
  return with_restarts(context, [](SearchContext& each) -> std::unique_ptr<NodeSolver> {
    return std::make_unique<AutomaticSolver>(each);
  });
}

}  // namespace minlp
