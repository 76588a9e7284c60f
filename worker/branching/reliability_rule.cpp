#include "worker/branching/reliability_rule.hpp"

#include <algorithm>
#include <cmath>

#include "worker/branching/pseudocosts.hpp"
#include "worker/branching/trial.hpp"
#include "worker/cutoff.hpp"

namespace minlp {
namespace {

/// Strong branching stops after this many candidates in a row that are no better than the best.
constexpr int lookahead = 8;
constexpr int most_trials = 60;
/// Keeps a side that does not rise from hiding the other in their product. Relative to the objective.
constexpr double least_rise = 1e-8;
constexpr double long_history = 6;
constexpr std::int64_t trial_allowance = 50;
constexpr double cheap_trials_for_each_choice = 0.3;
/// A nonconvex trial proves nothing, so beyond this even a variable without a history goes untried.
constexpr double nonconvex_trials_for_each_choice = 4;
/// Going up tends to settle more of the other variables, so it is preferred.
constexpr double least_fraction_to_go_up = 0.3;

class ReliabilityRule final : public BranchingRule {
 public:
  explicit ReliabilityRule(SearchContext& context)
      : context_(context), cutoff_(context), pseudocosts_(context.problem().model.variable_count()) {}

  Branch choose(const BranchingNode& node) override {
    rank(node);
    Branch best{*ranking_.front().candidate};
    double best_score = -1;
    int trials = 0;
    int failures = 0;
    for (const auto& [expected_score, candidate] : ranking_) {
      Branch branch{*candidate};
      double score = expected_score;
      if (!is_reliable(candidate->variable)) {
        if (failures >= lookahead || trials >= most_trials || context_.stop().reached()) continue;
        if (trials++ == 0) copy_box(node);
        ++failures;
        score = try_both_sides(node, branch);
        if (std::max(branch.bound_below, branch.bound_above) >= cutoff_()) return with_first_side(branch);
      }
      if (score <= best_score) continue;
      best = branch;
      best_score = score;
      failures = 0;
    }
    return with_first_side(best);
  }

  void observe(const Subproblem& child, double rise) override {
    if (child.branch.variable >= 0)
      record_rise(pseudocosts_, child.branch.variable, child.direction, child.distance, rise);
  }

  Knowledge take_knowledge() override { return {.pseudocosts = pseudocosts_.take_samples()}; }

  void learn(const Knowledge& from_others) override {
    for (const PseudocostSample& sample : from_others.pseudocosts) {
      if (sample.variable < context_.problem().model.variable_count()) pseudocosts_.add(sample);
    }
  }

 private:
  struct Ranked {
    double score;
    const Candidate* candidate;
  };

  static double distance(const Candidate& candidate, int direction) {
    return direction < 0 ? candidate.value - candidate.floor : candidate.ceiling - candidate.value;
  }

  static double product_score(const BranchingNode& node, double below, double above) {
    const double least = least_rise * std::max(1.0, std::abs(node.objective));
    return std::max(below, least) * std::max(above, least);
  }

  double expected_rise(const Candidate& candidate, int direction) const {
    return pseudocosts_.unit_rise(candidate.variable, direction) * distance(candidate, direction);
  }

  void rank(const BranchingNode& node) {
    ranking_.clear();
    total_rise_ = 0;
    for (const Candidate& candidate : node.candidates) {
      ranking_.push_back({product_score(node, expected_rise(candidate, -1), expected_rise(candidate, +1)), &candidate});
      total_rise_ += std::min(expected_rise(candidate, -1), expected_rise(candidate, +1));
    }
    std::ranges::sort(ranking_, [](const Ranked& a, const Ranked& b) {
      return a.score != b.score ? a.score > b.score : a.candidate < b.candidate;
    });
  }

  /// A longer history is asked for while strong branching has had a small share of the work.
  bool is_reliable(int variable) const {
    const double observations = pseudocosts_.observations(variable);
    const auto trials_beyond_allowance = static_cast<double>(trial_count_ - trial_allowance);
    const auto choices = static_cast<double>(choices_);
    if (!context_.problem().convex)
      return observations >= 1 || trials_beyond_allowance > nonconvex_trials_for_each_choice * choices;
    return observations >= (trials_beyond_allowance < cheap_trials_for_each_choice * choices ? long_history : 1);
  }

  void copy_box(const BranchingNode& node) {
    lower_.assign(node.lower.begin(), node.lower.end());
    upper_.assign(node.upper.begin(), node.upper.end());
  }

  double try_both_sides(const BranchingNode& node, Branch& branch) {
    ++trial_count_;
    const double above = try_side(node, branch.candidate, +1, branch.bound_above);
    if (branch.bound_above >= cutoff_()) return infinity;
    const double below = try_side(node, branch.candidate, -1, branch.bound_below);
    return product_score(node, below, above);
  }

  /// Returns an estimate of the side's rise, and sets its proved bound.
  double try_side(const BranchingNode& node, const Candidate& candidate, int direction, double& bound) {
    const int j = candidate.variable;
    (direction < 0 ? upper_[j] : lower_[j]) = direction < 0 ? candidate.floor : candidate.ceiling;
    const auto [proved, reached] = try_child(node, lower_, upper_, cutoff_());
    lower_[j] = node.lower[j];
    upper_[j] = node.upper[j];

    bound = proved;
    const double rise = std::isfinite(reached) ? reached - node.objective : expected_rise(candidate, direction);
    record_rise(pseudocosts_, j, direction, distance(candidate, direction), rise);
    return rise;
  }

  Branch with_first_side(Branch branch) {
    ++choices_;
    branch.expected_rise = total_rise_;
    const Candidate& candidate = branch.candidate;
    branch.first_side = candidate.fraction() > least_fraction_to_go_up ? +1 : -1;
    return branch;
  }

  SearchContext& context_;
  Cutoff cutoff_;
  Pseudocosts pseudocosts_;
  std::vector<Ranked> ranking_;
  std::vector<double> lower_;
  std::vector<double> upper_;
  double total_rise_ = 0;
  std::int64_t choices_ = 0;
  std::int64_t trial_count_ = 0;
};

}  // namespace

std::unique_ptr<BranchingRule> make_reliability_rule(SearchContext& context) {
  return std::make_unique<ReliabilityRule>(context);
}

}  // namespace minlp
