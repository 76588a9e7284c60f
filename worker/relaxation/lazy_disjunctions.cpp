#include "worker/relaxation/lazy_disjunctions.hpp"

#include <algorithm>
#include <cmath>

#include "worker/lp/tolerances.hpp"
#include "worker/tolerances.hpp"

namespace minlp {
namespace {

/// Keeps a case that is nearly met from making the binaries look integral.
constexpr double least_share_of_farthest = 0.02;

double taken_by(const Disjunction& disjunction, int which, const LpRow& row) {
  double taken = 0;
  for (std::size_t k = 0; const int j : disjunction.binaries()) {
    const auto term = std::ranges::find(row.terms, j, &LinearTerm::variable);
    if (term != row.terms.end()) taken += term->coefficient * disjunction.value_in(which, k);
    ++k;
  }
  return taken;
}

/// A case switches on the rows that no other case holds more tightly.
std::vector<std::vector<int>> rows_by_case(const Disjunction& disjunction, std::span<const LpRowPointer> rows) {
  std::vector<std::vector<int>> switched_on(disjunction.case_count());
  std::vector<double> taken(disjunction.case_count());
  for (int i = 0; i < std::ssize(rows) && !taken.empty(); ++i) {
    for (int which = 0; which < std::ssize(taken); ++which) taken[which] = taken_by(disjunction, which, *rows[i]);
    const auto [least, most] = std::ranges::minmax(taken);
    for (int which = 0; which < std::ssize(taken); ++which) {
      if ((rows[i]->upper < infinity && taken[which] == most) ||
          (rows[i]->lower > -infinity && taken[which] == least)) {
        switched_on[which].push_back(i);
      }
    }
  }
  return switched_on;
}

}  // namespace

LazyDisjunctions::LazyDisjunctions(std::vector<Disjunction> disjunctions, int variable_count,
                                   std::vector<LpRow>& rows) {
  std::vector<int> owner(variable_count, -1);
  for (Disjunction& disjunction : disjunctions) {
    for (const int j : disjunction.binaries()) owner[j] = static_cast<int>(groups_.size());
    groups_.push_back({std::move(disjunction)});
  }
  const auto is_binary = [&](int j) { return j < std::ssize(owner) && owner[j] >= 0; };
  std::erase_if(rows, [&](const LpRow& row) {
    const auto term = std::ranges::find_if(row.terms, is_binary, &LinearTerm::variable);
    if (term == row.terms.end()) return false;
    groups_[owner[term->variable]].rows.push_back(scaled_row(row));
    return true;
  });
  for (Group& group : groups_) {
    std::erase_if(group.rows, [&](const LpRowPointer& row) {
      return std::ranges::all_of(row->terms, is_binary, &LinearTerm::variable);
    });
    group.switched_on = rows_by_case(group.disjunction, group.rows);
  }
}

void LazyDisjunctions::attach_to(CutLp& lp) const {
  if (empty()) return;
  std::vector<char> is_binary(lp.simplex().lp().column_count());
  for (const Group& group : groups_) {
    for (const int j : group.disjunction.binaries()) is_binary[j] = 1;
  }
  lp.simplex().set_parameters(std::move(is_binary));
}

void LazyDisjunctions::add_decided(CutLp& lp) {
  const LinearProgram& program = lp.simplex().lp();
  for (Group& group : groups_) {
    group.open_cases.clear();
    for (int which = 0; which < group.disjunction.case_count(); ++which) {
      if (group.disjunction.is_open(which, program.lower_bounds(), program.upper_bounds())) {
        group.open_cases.push_back(which);
      }
    }
    if (group.open_cases.size() != 1) continue;
    const int which = group.open_cases[0];
    for (std::size_t k = 0; const int j : group.disjunction.binaries()) {
      const double value = group.disjunction.value_in(which, k++);
      lp.simplex().set_bounds(j, value, value);
    }
    for (const int i : group.switched_on[which]) lp.keep(group.rows[i]);
  }
}

bool LazyDisjunctions::add_violated(CutLp& lp) {
  const int before = lp.simplex().lp().cut_count();
  for (const Group& group : groups_) {
    if (group.open_cases.size() != 1) continue;
    for (const LpRowPointer& row : group.rows) {
      const double value = activity(row->terms, lp.simplex().values().data());
      if (std::max(row->lower - value, value - row->upper) > lp_tolerance::primal) lp.keep(row);
    }
  }
  return lp.simplex().lp().cut_count() > before;
}

void LazyDisjunctions::read_binaries(const LinearProgram& lp, std::span<double> x) {
  for (const auto& [disjunction, rows, switched_on, open_cases] : groups_) {
    if (open_cases.size() < 2) continue;
    disjunction.measure(x, distances_);
    const auto [nearest, farthest] = std::ranges::minmax(open_cases, {}, [&](int which) { return distances_[which]; });
    if (distances_[nearest] <= search_tolerance::case_distance) {
      disjunction.assign(nearest, x);
      continue;
    }
    double total = 0;
    for (const int j : disjunction.binaries()) x[j] = 0;
    for (const int which : open_cases) {
      const double distance = distances_[which] + least_share_of_farthest * distances_[farthest];
      const double weight = 1 / (distance * distance);
      total += weight;
      for (std::size_t k = 0; const int j : disjunction.binaries()) x[j] += weight * disjunction.value_in(which, k++);
    }
    for (const int j : disjunction.binaries()) x[j] = std::clamp(x[j] / total, lp.lower(j), lp.upper(j));
  }
}

}  // namespace minlp
