#include "worker/search/automatic_solver.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "worker/branching/reliability_rule.hpp"
#include "worker/search/node_processor.hpp"

namespace minlp {
namespace {

/// The values of Knowledge::relaxation.
enum Choice : int { undecided, by_grg, by_lp };

/// A few tangents describe a function of up to this many variables well.
constexpr int most_variables_for_tangents = 5;
/// Beyond that, the LP must beat the continuous relaxation at the root by this share to be chosen.
constexpr double least_lp_lead = 1e-3;

std::unique_ptr<BranchingRule> make_rule(SearchContext& context) {
  const Criterion criterion = context.options().criterion;
  if (criterion == Criterion::automatic || criterion == Criterion::reliability) {
    return make_reliability_rule(context);
  }
  return make_paper_rule(criterion, context.problem().model);
}

class AutomaticSolver final : public NodeSolver {
 public:
  explicit AutomaticSolver(SearchContext& context)
      : context_(context),
        nlp_(context),
        nogoods_(context.problem().model.variable_count()),
        rule_(make_rule(context)),
        processor_(context, nlp_, *rule_, nogoods_) {}

  void solve(const Subproblem& node, NodeOutcome& outcome) override {
    if (choice_ != undecided) return processor_.solve(node, outcome);
    // Setting up a large model takes a while, and so would the LP that comes next.
    outcome.interrupted = context_.stop().reached();
    if (outcome.interrupted) return;
    Subproblem first = node;
    adopt(unshared_choice_ = choose(first));
    processor_.solve(first, outcome);
  }

  Knowledge take_knowledge() override {
    Knowledge knowledge = rule_->take_knowledge();
    knowledge.relaxation = std::exchange(unshared_choice_, undecided);
    if (outer_) knowledge.cuts = outer_->take_cuts();
    return knowledge;
  }

  void learn(const Knowledge& from_others) override {
    rule_->learn(from_others);
    if (choice_ == undecided && from_others.relaxation == by_grg) adopt(by_grg);
    if (choice_ == undecided && from_others.relaxation == by_lp && can_use_lp()) adopt(by_lp);
    if (outer_) outer_->learn(from_others.cuts);
  }

 private:
  bool can_use_lp() const {
    const Problem& problem = context_.problem();
    return problem.convex && context_.options().levers.outer_approximation && has_outer_approximation(problem.model) &&
           std::ranges::any_of(problem.model.variables, &Variable::is_discrete);
  }

  /// Tangents converge slowly on a function of many variables, where GRG needs a few Newton steps. The work done on
  /// the root is left in its warm start.
  Choice choose(Subproblem& first) {
    if (!can_use_lp()) return by_grg;
    build_lp();
    if (outer_->largest_dimension() <= most_variables_for_tangents) return by_lp;
    const NlpRequest root{.lower = processor_.box().lower(), .upper = processor_.box().upper()};
    const NlpResult exact = nlp_.solve(root);
    if (exact.status != NlpStatus::optimal) return by_lp;
    if (first.depth == 0) first.start = nlp_.warm_start();
    outer_->linearise_at(nlp_.x());
    const NlpResult linear = outer_->solve_and_separate(root, 0);
    return linear.bound > exact.objective + least_lp_lead * std::abs(exact.objective) ? by_lp : by_grg;
  }

  void build_lp() {
    if (outer_) return;
    outer_.emplace(context_, formulate(context_.problem().model, context_.options().levers.splitting), nogoods_);
    outer_->restrict_to(processor_.box().root_lower(), processor_.box().root_upper());
  }

  void adopt(Choice choice) {
    choice_ = choice;
    choice == by_lp ? build_lp() : outer_.reset();
    processor_.use(outer_ ? &*outer_ : nullptr);
  }

  SearchContext& context_;
  GrgRelaxation nlp_;
  Nogoods nogoods_;
  std::unique_ptr<BranchingRule> rule_;
  std::optional<OuterApproximation> outer_;
  NodeProcessor processor_;
  Choice choice_ = undecided;
  Choice unshared_choice_ = undecided;
};

}  // namespace

std::unique_ptr<NodeSolver> make_automatic_solver(SearchContext& context) {
  return std::make_unique<AutomaticSolver>(context);
}

}  // namespace minlp
