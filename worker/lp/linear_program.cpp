#include "worker/lp/linear_program.hpp"

#include <algorithm>
#include <cmath>

namespace minlp {
namespace {

/// Coefficients below this share of the largest have no say in a row's scale.
constexpr double least_scaled_share = 1e-4;

}  // namespace

LpRowPointer scaled_row(LpRow row) {
  double smallest = infinity;
  double largest = 0;
  for (const LinearTerm& term : row.terms) {
    smallest = std::min(smallest, std::abs(term.coefficient));
    largest = std::max(largest, std::abs(term.coefficient));
  }
  if (largest > 0) {
    const double centre = std::sqrt(largest) * std::sqrt(std::max(smallest, least_scaled_share * largest));
    const double scale = std::ldexp(1.0, -std::ilogb(centre));
    for (LinearTerm& term : row.terms) term.coefficient *= scale;
    row.lower *= scale;
    row.upper *= scale;
  }
  return std::make_shared<const LpRow>(std::move(row));
}

LinearProgram::LinearProgram(std::vector<double> cost, std::span<const LpRow> rows)
    : cost_(std::move(cost)), unit_terms_(cost_.size()), columns_(cost_.size()) {
  for (int j = 0; j < column_count(); ++j) {
    unit_terms_[j] = {j, 1};
    normals_[append_vacancy()] = {&unit_terms_[j], 1};
  }
  for (const LpRow& row : rows) fill(append_vacancy(), scaled_row(row));
  first_cut_ = constraint_count();
}

int LinearProgram::add_cut(const LpRowPointer& cut) {
  const auto [entry, is_new] = numbers_.try_emplace(cut.get());
  if (is_new) {
    if (vacancies_.empty()) vacancies_.push_back(append_vacancy());
    entry->second = vacancies_.back();
    vacancies_.pop_back();
    fill(entry->second, cut);
  }
  return entry->second;
}

void LinearProgram::remove_cuts(std::span<const int> cuts) {
  std::vector<char> is_touched(cost_.size());
  for (const int i : cuts) {
    for (const LinearTerm& term : normals_[i]) is_touched[term.variable] = 1;
    numbers_.erase(rows_[i].get());
    normals_[i] = {};
    rows_[i] = nullptr;
    lower_[i] = -infinity;
    upper_[i] = infinity;
    vacancies_.push_back(i);
  }
  for (int j = 0; j < column_count(); ++j) {
    if (is_touched[j] != 0) std::erase_if(columns_[j], [&](const LinearTerm& entry) { return !rows_[entry.variable]; });
  }
}

int LinearProgram::append_vacancy() {
  lower_.push_back(-infinity);
  upper_.push_back(infinity);
  squared_norms_.push_back(1);
  normals_.emplace_back();
  rows_.emplace_back();
  return constraint_count() - 1;
}

void LinearProgram::fill(int i, LpRowPointer row) {
  lower_[i] = row->lower;
  upper_[i] = row->upper;
  normals_[i] = row->terms;
  squared_norms_[i] = row->terms.empty() ? 1 : 0;
  for (const auto& [j, coefficient] : row->terms) {
    columns_[j].push_back({i, coefficient});
    squared_norms_[i] += coefficient * coefficient;
  }
  rows_[i] = std::move(row);
}

}  // namespace minlp
