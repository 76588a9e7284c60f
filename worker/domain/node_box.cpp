#include "worker/domain/node_box.hpp"

#include <algorithm>

namespace minlp {
namespace {

/// Propagation goes on at every node while one call in this many fixes a discrete variable or empties the box.
constexpr int calls_for_each_success = 10;
constexpr int calls_on_trust = 200;
/// Otherwise it is tried at one node in this many, since it may begin to pay as the cutoff falls.
constexpr int sampling_interval = 20;

}  // namespace

NodeBox::NodeBox(const Model& model, bool propagates, Nogoods& nogoods) : model_(model), nogoods_(nogoods) {
  if (propagates) propagator_.emplace(model);
  for (const Variable& variable : model.variables) {
    root_lower_.push_back(variable.lower);
    root_upper_.push_back(variable.upper);
    keeps_bounds_.push_back(variable.is_discrete() ? 1 : 0);
  }
  for (const SpecialOrderedSet& set : model.ordered_sets) {
    for (const int j : set.variables) keeps_bounds_[j] = 1;
  }
  for (int j = 0; j < model.variable_count(); ++j) {
    if (keeps_bounds_[j] != 0) kept_.push_back(j);
  }
  relaxed_lower_ = root_lower_;
  relaxed_upper_ = root_upper_;
  root_is_empty_ = propagator_ && !propagator_->propagate_all(root_lower_, root_upper_);
}

bool NodeBox::enter(const Subproblem& node, double cutoff) {
  if (root_is_empty_) return false;
  lower_ = root_lower_;
  upper_ = root_upper_;
  node.narrow(lower_, upper_);
  parent_ = node.path;
  changes_.clear();
  pending_.clear();
  for (std::size_t j = 0; j < lower_.size(); ++j) {
    if (lower_[j] > upper_[j] && !reconcile_bounds(model_.variables[j], lower_[j], upper_[j])) return false;
  }
  for (const int j : kept_) relax(j);
  if (node.branch.variable >= 0) {
    changes_.push_back(node.branch);
    pending_.push_back(node.branch.variable);
  } else if (node.path) {
    for (const BoundChange& change : node.path->changes) pending_.push_back(change.variable);
  }
  return propagate(cutoff);
}

bool NodeBox::tighten(std::span<const BoundChange> changes, double cutoff) {
  return narrow(changes) && propagate(cutoff);
}

bool NodeBox::narrow(std::span<const BoundChange> changes) {
  for (const auto& [j, lower, upper] : changes) {
    lower_[j] = std::max(lower_[j], lower);
    upper_[j] = std::min(upper_[j], upper);
    if (lower_[j] > upper_[j]) return false;
    record(j);
    pending_.push_back(j);
  }
  return true;
}

void NodeBox::tighten_root(std::span<const BoundChange> changes, double cutoff) {
  for (const auto& [j, lower, upper] : changes) {
    root_lower_[j] = std::max(root_lower_[j], lower);
    root_upper_[j] = std::min(root_upper_[j], upper);
    if (root_lower_[j] > root_upper_[j]) root_is_empty_ = true;
  }
  if (!root_is_empty_ && propagator_) root_is_empty_ = !propagator_->propagate_all(root_lower_, root_upper_, cutoff);
}

std::shared_ptr<const BoundPath> NodeBox::path() const {
  return changes_.empty() ? parent_ : std::make_shared<const BoundPath>(parent_, changes_);
}

bool NodeBox::propagate(double cutoff) {
  do {
    forced_.clear();
    if (!propagate_rows(cutoff) || !nogoods_.propagate(lower_, upper_, forced_) || !narrow(forced_)) return false;
  } while (!forced_.empty());
  return true;
}

bool NodeBox::propagate_rows(double cutoff) {
  if (!propagator_ || pending_.empty() || !is_worth_propagating()) return true;
  const bool is_feasible = propagator_->propagate(lower_, upper_, pending_, cutoff);
  pending_.clear();
  const std::span<const int> tightened = propagator_->tightened();
  ++calls_;
  if (!is_feasible || std::ranges::any_of(tightened, [&](int j) { return keeps_bounds_[j] != 0; })) ++successes_;
  if (!is_feasible) return false;
  for (const int j : tightened) record(j);
  return true;
}

bool NodeBox::is_worth_propagating() {
  return calls_ < calls_on_trust + calls_for_each_success * successes_ || ++requests_ % sampling_interval == 0;
}

void NodeBox::record(int variable) {
  changes_.push_back({variable, lower_[variable], upper_[variable]});
  if (keeps_bounds_[variable] != 0) relax(variable);
}

void NodeBox::relax(int variable) {
  relaxed_lower_[variable] = lower_[variable];
  relaxed_upper_[variable] = upper_[variable];
}

}  // namespace minlp
