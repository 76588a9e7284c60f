#include "worker/search/renumbering.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "common/model/algebra/rounded.hpp"
#include "common/model/mix_bits.hpp"

namespace minlp {
namespace {

/// The deleter of an outer path. It keeps the inner one, so that related nodes still share their paths inside.
struct InnerPath {
  std::uint64_t fingerprint;
  std::shared_ptr<const BoundPath> path;

  /// In this order the outer parent still holds the inner one, and a long path is released without recursion.
  void operator()(const BoundPath* outer) {
    path.reset();
    std::default_delete<const BoundPath>()(outer);
  }
};

}  // namespace

Renumbering::Renumbering(const Problem& reduced)
    : reduced_(reduced),
      outer_of_(reduced.model.variables.size(), -1),
      inner_of_(reduced.original.variables.size(), -1) {
  for (int j = 0; j < std::ssize(inner_of_); ++j) {
    const Function& value = reduced.to_original.variables[j];
    if (!value.is_linear() || value.constant != 0 || value.linear.size() != 1) continue;
    const auto [k, coefficient] = value.linear[0];
    const bool is_copy = coefficient == 1 && reduced.model.variables[k].domain == reduced.original.variables[j].domain;
    if (!is_copy) continue;
    outer_of_[k] = j;
    inner_of_[j] = k;
  }
  for (const int j : outer_of_) fingerprint_ = mix_bits(fingerprint_ + static_cast<std::uint64_t>(j) + 1);
  // Even numbers belong to the relaxators.
  columns_id_ = static_cast<std::uint32_t>(fingerprint_) | 1U;
}

/// False if no point is left. The bounds of an eliminated continuous variable follow from the others, and are dropped.
bool Renumbering::append_inward(const BoundChange& change, std::vector<BoundChange>& changes) const {
  const auto [j, lower, upper] = change;
  if (j < 0 || j >= std::ssize(inner_of_)) return true;
  if (inner_of_[j] >= 0) {
    changes.push_back({inner_of_[j], lower, upper});
    return true;
  }
  const Function& value = reduced_.to_original.variables[j];
  const Variable& outer = reduced_.original.variables[j];
  if (!outer.is_discrete() || !value.is_linear() || value.linear.size() > 1) return true;
  if (value.linear.empty()) return Interval{lower, upper}.contains(outer.nearest(value.constant));
  const auto [k, coefficient] = value.linear[0];
  const Variable& inner = reduced_.model.variables[k];
  const Interval range = (1 / coefficient) * (Interval{lower, upper} + -value.constant);
  const auto slack = [](double bound) { return feasibility_tolerance + propagation_slack * std::abs(bound); };
  changes.push_back({k, std::isinf(range.lower) ? -infinity : inner.ceiling(range.lower - slack(range.lower)),
                     std::isinf(range.upper) ? infinity : inner.floor(range.upper + slack(range.upper))});
  return true;
}

std::optional<Subproblem> Renumbering::inward(const Subproblem& node) const {
  Subproblem inner = node;
  inner.columns_id = 0;
  if (node.columns_id != columns_id_) inner.start = nullptr;
  inner.path = nullptr;
  std::vector<BoundChange> changes;
  for (const auto* link = &node.path; *link && !inner.path; link = &(*link)->parent) {
    const auto* known = std::get_deleter<InnerPath>(*link);
    if (known != nullptr && known->fingerprint == fingerprint_) {
      inner.path = known->path;
    } else if (!std::ranges::all_of((*link)->changes, [&](const auto& each) { return append_inward(each, changes); })) {
      return std::nullopt;
    }
  }
  const int branched = node.branch.variable;
  if (branched >= 0 && branched < std::ssize(inner_of_) && inner_of_[branched] >= 0) {
    inner.branch.variable = inner_of_[branched];
  } else {
    if (!append_inward(node.branch, changes)) return std::nullopt;
    inner.branch = {};
    inner.direction = 0;
  }
  if (!changes.empty()) inner.path = std::make_shared<const BoundPath>(inner.path, std::move(changes));
  return inner;
}

std::shared_ptr<const BoundPath> Renumbering::linked(const std::shared_ptr<const BoundPath>& inner,
                                                     std::shared_ptr<const BoundPath> parent) const {
  auto outer = std::make_unique<BoundPath>(std::move(parent), inner->changes);
  for (BoundChange& change : outer->changes) change.variable = outer_of_[change.variable];
  return {outer.release(), InnerPath{fingerprint_, inner}};
}

void Renumbering::outward(std::span<Subproblem> children, const Subproblem& inner, const Subproblem& outer) const {
  if (children.empty()) return;
  // The inner path has the branch on a variable that is gone, and so must the outer one.
  const bool has_lost_branch = outer.branch.variable >= 0 && inner.branch.variable < 0;
  std::vector<std::pair<std::shared_ptr<const BoundPath>, std::shared_ptr<const BoundPath>>> known{
      {nullptr, nullptr}, {inner.path, has_lost_branch ? outer.box() : outer.path}};
  const auto translated = [&](const auto& self,
                              const std::shared_ptr<const BoundPath>& path) -> std::shared_ptr<const BoundPath> {
    const auto found = std::find_if(known.rbegin(), known.rend(), [&](const auto& pair) { return pair.first == path; });
    if (found != known.rend()) return found->second;
    return known.emplace_back(path, linked(path, self(self, path->parent))).second;
  };
  for (Subproblem& child : children) {
    child.path = translated(translated, child.path);
    if (child.branch.variable >= 0) child.branch.variable = outer_of_[child.branch.variable];
    child.columns_id = columns_id_;
  }
}

std::vector<double> Renumbering::inward(std::span<const double> x) const {
  std::vector<double> inner;
  for (int k = 0; k < std::ssize(outer_of_); ++k) {
    const Variable& variable = reduced_.model.variables[k];
    inner.push_back(std::clamp(x[outer_of_[k]], variable.lower, variable.upper));
  }
  return inner;
}

/// The rounding of each new coefficient is paid for up to its variable's bounds.
std::optional<LpRow> Renumbering::inward(const LpRow& cut) const {
  if (cut.lower > -infinity) return std::nullopt;
  Rounded limit{cut.upper};
  std::map<int, Rounded> sums;
  for (const auto& [j, coefficient] : cut.terms) {
    if (j >= std::ssize(inner_of_) || !reduced_.to_original.variables[j].is_linear()) return std::nullopt;
    const Function& value = reduced_.to_original.variables[j];
    limit = limit - Rounded{coefficient} * Rounded::derived(value.constant);
    for (const auto& [k, weight] : value.linear) sums[k] = sums[k] + Rounded{coefficient} * Rounded::derived(weight);
  }
  LpRow row;
  for (const auto& [k, sum] : sums) {
    const Variable& variable = reduced_.model.variables[k];
    if (!sum.may_be_zero()) row.terms.push_back({k, sum.value});
    const double error = sum.may_be_zero() ? 2 * sum.error : sum.error;
    if (error > 0) limit.error += error * std::max(-variable.lower, variable.upper);
  }
  row.upper = limit.range().upper;
  return row.upper < infinity && !row.terms.empty() ? std::optional(std::move(row)) : std::nullopt;
}

std::optional<std::vector<int>> Renumbering::nogood_inward(std::span<const int> literals) const {
  std::vector<int> inner;
  for (const int literal : literals) {
    if (literal / 2 >= std::ssize(inner_of_) || inner_of_[literal / 2] < 0) return std::nullopt;
    inner.push_back(2 * inner_of_[literal / 2] + literal % 2);
  }
  return inner;
}

Knowledge Renumbering::inward(const Knowledge& knowledge) const {
  Knowledge inner{.relaxation = knowledge.relaxation};
  for (PseudocostSample sample : knowledge.pseudocosts) {
    sample.variable = sample.variable < std::ssize(inner_of_) ? inner_of_[sample.variable] : -1;
    if (sample.variable >= 0) inner.pseudocosts.push_back(sample);
  }
  for (const BoundChange& change : knowledge.bounds) append_inward(change, inner.bounds);
  for (const auto kind : {&Knowledge::cuts, &Knowledge::pooled_cuts}) {
    for (const LpRow& cut : knowledge.*kind) {
      if (std::optional<LpRow> row = inward(cut)) (inner.*kind).push_back(std::move(*row));
    }
  }
  for (const std::vector<int>& nogood : knowledge.nogoods) {
    if (auto literals = nogood_inward(nogood)) inner.nogoods.push_back(std::move(*literals));
  }
  return inner;
}

Knowledge Renumbering::outward(Knowledge knowledge) const {
  knowledge.components.clear();
  knowledge.standings.clear();
  for (PseudocostSample& sample : knowledge.pseudocosts) sample.variable = outer_of_[sample.variable];
  for (BoundChange& change : knowledge.bounds) change.variable = outer_of_[change.variable];
  for (std::vector<LpRow>* cuts : {&knowledge.cuts, &knowledge.pooled_cuts}) {
    for (LpRow& cut : *cuts) {
      for (LinearTerm& term : cut.terms) term.variable = outer_of_[term.variable];
      std::ranges::sort(cut.terms, {}, &LinearTerm::variable);
    }
  }
  for (std::vector<int>& nogood : knowledge.nogoods) {
    for (int& literal : nogood) literal = 2 * outer_of_[literal / 2] + literal % 2;
  }
  return knowledge;
}

}  // namespace minlp
