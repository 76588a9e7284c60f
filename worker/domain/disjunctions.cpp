#include "worker/domain/disjunctions.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "common/model/algebra/disjoint_sets.hpp"
#include "common/model/algebra/terms.hpp"
#include "common/model/proof_tolerances.hpp"
#include "worker/domain/discrete_values.hpp"

namespace minlp {
namespace {

constexpr std::size_t most_binaries = 8;
constexpr int most_cases = 8;

/// Whether the discrete variables are binaries that cost nothing and appear in linear rows alone.
bool has_only_switches(const Model& model) {
  const auto is_discrete = [&](int j) { return model.variables[j].is_discrete(); };
  const auto is_free_of_them = [&](const Function& function) {
    return std::ranges::none_of(function.linear, is_discrete, &LinearTerm::variable) &&
           (function.is_linear() || std::ranges::none_of(variables_of(model.graph, function.nonlinear), is_discrete));
  };
  // The copies of a hull, and flows that are switched off, make the relaxation worth having.
  const auto has_no_switched_variable = [&](const Row& row) {
    const std::vector<LinearTerm>& terms = row.body.linear;
    if (terms.size() != 2 || is_discrete(terms[0].variable) == is_discrete(terms[1].variable)) return true;
    const auto [other, coefficient] = terms[is_discrete(terms[0].variable) ? 1 : 0];
    const Interval when_off = (1 / coefficient) * (Interval{row.lower, row.upper} + -row.body.constant);
    return !intersection(when_off, bounds_of(model.variables[other])).is_point();
  };
  const auto is_admitted = [](const Variable& variable) {
    return !variable.is_discrete() ||
           (variable.domain == Domain::integer && variable.lower >= 0 && variable.upper <= 1);
  };
  return model.ordered_sets.empty() && std::ranges::all_of(model.variables, is_admitted) &&
         is_free_of_them(model.objective) && std::ranges::all_of(model.rows, [&](const Row& row) {
           return row.body.is_linear() ? has_no_switched_variable(row) : is_free_of_them(row.body);
         });
}

}  // namespace

Disjunction::Disjunction(const Model& model, std::vector<int> binaries, std::span<const int> rows)
    : binaries_(std::move(binaries)) {
  std::vector<double> scales;
  for (const int i : rows) {
    std::vector<LinearTerm> form = model.rows[i].body.linear;
    std::erase_if(form, [&](const LinearTerm& term) { return model.variables[term.variable].is_discrete(); });
    double& scale = scales.emplace_back(0);
    for (const LinearTerm& term : form) scale = std::max(scale, std::abs(term.coefficient));
    for (LinearTerm& term : form) term.coefficient /= scale;
    if (scale > 0) forms_.push_back(std::move(form));
  }
  for (unsigned values = 0; values < 1U << binaries_.size(); ++values) {
    Case candidate{values};
    bool is_allowed = true;
    for (std::size_t k = 0; k < rows.size() && is_allowed; ++k) {
      const Row& row = model.rows[rows[k]];
      double taken = row.body.constant;
      for (const auto& [j, coefficient] : row.body.linear) {
        const auto position = std::ranges::find(binaries_, j) - binaries_.begin();
        if (position < std::ssize(binaries_)) taken += coefficient * ((values >> position) & 1U);
      }
      const Interval left{row.lower - taken, row.upper - taken};
      const double tolerance = feasibility_tolerance * std::max(1.0, std::abs(taken));
      if (scales[k] > 0) {
        candidate.sides.push_back((1 / scales[k]) * left);
      } else {
        is_allowed = left.lower <= tolerance && left.upper >= -tolerance;
      }
    }
    if (is_allowed) cases_.push_back(std::move(candidate));
  }
}

bool Disjunction::is_open(int which, std::span<const double> lower, std::span<const double> upper) const {
  for (std::size_t k = 0; k < binaries_.size(); ++k) {
    if (!Interval{lower[binaries_[k]], upper[binaries_[k]]}.contains(value_in(which, k))) return false;
  }
  return true;
}

void Disjunction::assign(int which, std::span<double> x) const {
  for (std::size_t k = 0; k < binaries_.size(); ++k) x[binaries_[k]] = value_in(which, k);
}

std::vector<BoundChange> Disjunction::changes_for(int which) const {
  std::vector<BoundChange> changes;
  changes.reserve(binaries_.size());
  for (std::size_t k = 0; k < binaries_.size(); ++k) {
    changes.push_back({binaries_[k], value_in(which, k), value_in(which, k)});
  }
  return changes;
}

int Disjunction::case_of(std::span<const BoundChange> changes) const {
  if (!std::ranges::equal(changes, binaries_, {}, &BoundChange::variable)) return -1;
  unsigned values = 0;
  for (std::size_t k = 0; k < changes.size(); ++k) values |= (changes[k].lower > 0 ? 1U : 0U) << k;
  const auto found = std::ranges::find(cases_, values, &Case::values);
  return found != cases_.end() ? static_cast<int>(found - cases_.begin()) : -1;
}

void Disjunction::measure(std::span<const double> x, std::vector<double>& distances) const {
  distances.assign(cases_.size(), 0);
  for (std::size_t k = 0; k < forms_.size(); ++k) {
    double value = 0;
    for (const auto& [j, coefficient] : forms_[k]) value += coefficient * x[j];
    for (std::size_t which = 0; which < cases_.size(); ++which) {
      const Interval sides = cases_[which].sides[k];
      distances[which] = std::max({distances[which], sides.lower - value, value - sides.upper});
    }
  }
}

std::vector<Disjunction> find_disjunctions(const Model& model) {
  if (!has_only_switches(model)) return {};
  DisjointSets groups(model.variables.size());
  std::vector<int> first_binary(model.rows.size(), -1);
  for (int i = 0; i < model.row_count(); ++i) {
    for (const LinearTerm& term : model.rows[i].body.linear) {
      if (!model.variables[term.variable].is_discrete()) continue;
      if (first_binary[i] < 0) first_binary[i] = term.variable;
      groups.join(term.variable, first_binary[i]);
    }
  }
  struct Members {
    std::vector<int> binaries, rows;
  };
  std::map<int, Members> members;
  for (const int j : discrete_variables(model)) members[groups.find(j)].binaries.push_back(j);
  for (int i = 0; i < model.row_count(); ++i) {
    if (first_binary[i] >= 0) members[groups.find(first_binary[i])].rows.push_back(i);
  }
  std::vector<Disjunction> found;
  for (auto& [name, group] : members) {
    if (group.binaries.size() > most_binaries) return {};
    if (found.emplace_back(model, std::move(group.binaries), group.rows).case_count() > most_cases) return {};
  }
  return found;
}

std::vector<Disjunction> disjunctions_of(const SearchContext& context) {
  if (!context.problem().convex || context.options().criterion != Criterion::automatic) return {};
  return find_disjunctions(context.problem().model);
}

}  // namespace minlp
