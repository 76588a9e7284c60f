#include "worker/branching/disjunction_rule.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "worker/branching/pseudocosts.hpp"
#include "worker/branching/trial.hpp"
#include "worker/cutoff.hpp"

namespace minlp {
namespace {

/// A child whose bound rises by the share r of the gap is taken to have exp(-decay × r) times its parent's tree.
constexpr double decay = 6;
/// Strong branching stops after this many disjunctions in a row that are no better than the best.
constexpr int usual_lookahead = 4;
/// The first choices shape the whole tree. Above this depth it is done whatever the pseudocosts say, and looks further.
constexpr int tried_depth = 5;
constexpr int lookahead_near_root = 12;
/// A long history is asked for while the trials are no more than an allowance and a share of the choices.
constexpr double long_history = 6;
constexpr double trial_allowance = 200;
constexpr double trials_for_each_choice = 0.3;
/// A case has one pseudocost, and uses this side of its entry.
constexpr int only_side = +1;

std::vector<int> first_cases_of(std::span<const Disjunction> disjunctions) {
  std::vector<int> first{0};
  for (const Disjunction& disjunction : disjunctions) first.push_back(first.back() + disjunction.case_count());
  return first;
}

class DisjunctionRule final : public BranchingRule {
 public:
  DisjunctionRule(SearchContext& context, std::vector<Disjunction> disjunctions)
      : context_(context),
        cutoff_(context),
        disjunctions_(std::move(disjunctions)),
        owner_(context.problem().model.variable_count(), -1),
        first_case_(first_cases_of(disjunctions_)),
        pseudocosts_(first_case_.back()) {
    for (int d = 0; d < std::ssize(disjunctions_); ++d) {
      for (const int j : disjunctions_[d].binaries()) owner_[j] = d;
    }
  }

  void round_where_free(std::span<double> x, std::span<const double> lower, std::span<const double> upper) override {
    for (const Disjunction& disjunction : disjunctions_) {
      if (std::ranges::all_of(disjunction.binaries(), [&](int j) { return x[j] == 0 || x[j] == 1; })) continue;
      disjunction.measure(x, distances_);
      for (int which = 0; which < disjunction.case_count(); ++which) {
        if (distances_[which] > case_tolerance || !disjunction.is_open(which, lower, upper)) continue;
        disjunction.assign(which, x);
        break;
      }
    }
  }

  Branch choose(const BranchingNode& node) override {
    ++choices_;
    gap_ = cutoff_() - node.objective;
    if (!(gap_ > 0 && gap_ < infinity)) gap_ = std::max(1.0, std::abs(node.objective));
    Branch branch{.candidate = node.candidates.front(), .expected_rise = rank(node)};
    const Disjunction& chosen = disjunctions_[find_best(node)];
    std::ranges::sort(best_children_, std::greater{}, &Child::rise);
    branch.cases.emplace();
    for (const Child& child : best_children_) {
      branch.cases->push_back({chosen.changes_for(child.which), child.bound, child.distance});
    }
    return branch;
  }

  void observe(const Subproblem& child, double rise) override {
    if (child.branch.variable >= 0 || !child.path || child.path->changes.empty()) return;
    const int d = owner_[child.path->changes[0].variable];
    const int which = d >= 0 ? disjunctions_[d].case_of(child.path->changes) : -1;
    if (which >= 0) record_rise(pseudocosts_, first_case_[d] + which, only_side, child.distance, rise);
  }

  Knowledge take_knowledge() override { return {.pseudocosts = pseudocosts_.take_samples()}; }

  void learn(const Knowledge& from_others) override {
    for (const PseudocostSample& sample : from_others.pseudocosts) {
      if (sample.variable < first_case_.back()) pseudocosts_.add(sample);
    }
  }

 private:
  struct Child {
    int which;
    double distance;
    double rise;
    double bound = -infinity;
  };
  struct Ranked {
    double tree_size;
    int disjunction;

    bool operator==(const Ranked&) const = default;
    bool operator<(const Ranked& other) const {
      return std::pair(tree_size, disjunction) < std::pair(other.tree_size, other.disjunction);
    }
  };

  /// Orders the violated disjunctions, and returns the rise that all of them together are expected to bring.
  double rank(const BranchingNode& node) {
    ranking_.clear();
    for (const Candidate& candidate : node.candidates) ranking_.push_back({0, owner_[candidate.variable]});
    std::sort(ranking_.begin(), ranking_.end());
    ranking_.erase(std::unique(ranking_.begin(), ranking_.end()), ranking_.end());
    double total_rise = 0;
    for (auto& [size, d] : ranking_) {
      guess_children(node, d);
      size = tree_size();
      if (!children_.empty()) total_rise += std::ranges::min(children_, {}, &Child::rise).rise;
    }
    std::sort(ranking_.begin(), ranking_.end());
    return total_rise;
  }

  /// Leaves its children in best_children_.
  int find_best(const BranchingNode& node) {
    Ranked best{infinity, -1};
    const int lookahead = node.depth < tried_depth ? lookahead_near_root : usual_lookahead;
    int failures = 0;
    for (const auto [expected_size, d] : ranking_) {
      if (failures >= lookahead && expected_size >= best.tree_size) continue;
      guess_children(node, d);
      if (failures < lookahead && (node.depth < tried_depth || !is_reliable(d)) && !context_.stop().reached()) {
        ++failures;
        try_children(node, d);
      }
      const double size = tree_size();
      if (best.disjunction >= 0 && !(size < best.tree_size)) continue;
      best = {size, d};
      failures = 0;
      std::swap(best_children_, children_);
      if (std::ranges::count_if(best_children_, [&](const Child& child) { return child.bound < cutoff_(); }) <= 1)
        break;
    }
    return best.disjunction;
  }

  void guess_children(const BranchingNode& node, int d) {
    const Disjunction& disjunction = disjunctions_[d];
    disjunction.measure(node.x, distances_);
    children_.clear();
    for (int which = 0; which < disjunction.case_count(); ++which) {
      if (!disjunction.is_open(which, node.lower, node.upper)) continue;
      const double distance = distances_[which];
      children_.push_back({which, distance, distance * pseudocosts_.unit_rise(first_case_[d] + which, only_side)});
    }
  }

  double tree_size() const {
    double size = 0;
    for (const Child& child : children_) {
      if (child.bound < cutoff_()) size += std::exp(-decay * child.rise / gap_);
    }
    return size;
  }

  bool is_reliable(int d) const {
    const double wanted = trials_ < trial_allowance + trials_for_each_choice * choices_ ? long_history : 1;
    return std::ranges::all_of(children_, [&](const Child& child) {
      return child.distance < least_telling_distance ||
             pseudocosts_.observations(first_case_[d] + child.which, only_side) >= wanted;
    });
  }

  void try_children(const BranchingNode& node, int d) {
    lower_.assign(node.lower.begin(), node.lower.end());
    upper_.assign(node.upper.begin(), node.upper.end());
    for (Child& child : children_) {
      ++trials_;
      disjunctions_[d].assign(child.which, lower_);
      disjunctions_[d].assign(child.which, upper_);
      const auto [proved, reached] = try_child(node, lower_, upper_, cutoff_());
      child.bound = proved;
      if (reached > -infinity) child.rise = std::clamp(reached - node.objective, 0.0, gap_);
      record_rise(pseudocosts_, first_case_[d] + child.which, only_side, child.distance, child.rise);
    }
  }

  SearchContext& context_;
  Cutoff cutoff_;
  const std::vector<Disjunction> disjunctions_;
  std::vector<int> owner_;             ///< By variable.
  const std::vector<int> first_case_;  ///< The cases of all disjunctions are numbered through, for the pseudocosts.
  Pseudocosts pseudocosts_;
  std::vector<Ranked> ranking_;
  std::vector<Child> children_, best_children_;
  std::vector<double> distances_, lower_, upper_;
  double gap_ = 0;
  double choices_ = 0;
  double trials_ = 0;
};

}  // namespace

std::unique_ptr<BranchingRule> make_disjunction_rule(SearchContext& context, std::vector<Disjunction> disjunctions) {
  return std::make_unique<DisjunctionRule>(context, std::move(disjunctions));
}

}  // namespace minlp
