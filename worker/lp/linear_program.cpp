#include "worker/lp/linear_program.hpp"

#include <algorithm>
#include <cmath>

namespace minlp {

LpRowPointer scaled_row(LpRow row) {
  const double scale = 1 / central_power_of_two(row.terms);
  for (LinearTerm& term : row.terms) term.coefficient *= scale;
  row.lower *= scale;
  row.upper *= scale;
  return std::make_shared<const LpRow>(std::move(row));
}

LinearProgram::LinearProgram(std::vector<double> cost, std::span<const LpRow> rows)
    : cost_(std::move(cost)), unit_terms_(cost_.size()), scaled_(column_count()) {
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
  scaled_.vacate(cuts);
  for (const int i : cuts) {
    numbers_.erase(rows_[i].get());
    normals_[i] = {};
    rows_[i] = nullptr;
    lower_[i] = -infinity;
    upper_[i] = infinity;
    vacancies_.push_back(i);
  }
}

void LinearProgram::set_units(std::span<const double> units) {
  scaled_.set_units(units);
  for (int j = 0; j < column_count(); ++j) scaled_.set_bounds(j, lower_[j], upper_[j]);
  for (int i = column_count(); i < constraint_count(); ++i) {
    if (rows_[i]) scaled_.fill(i, *rows_[i]);
  }
}

int LinearProgram::append_vacancy() {
  lower_.push_back(-infinity);
  upper_.push_back(infinity);
  normals_.emplace_back();
  rows_.emplace_back();
  return constraint_count() - 1;
}

void LinearProgram::fill(int i, LpRowPointer row) {
  lower_[i] = row->lower;
  upper_[i] = row->upper;
  normals_[i] = row->terms;
  scaled_.fill(i, *row);
  rows_[i] = std::move(row);
}

}  // namespace minlp
