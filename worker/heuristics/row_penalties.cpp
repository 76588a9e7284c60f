#include "worker/heuristics/row_penalties.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/point_check.hpp"

namespace minlp {

double RowPenalties::ScaledRow::violation_at(double value) const {
  return std::max({0.0, lower - value, value - upper});
}

RowPenalties::RowPenalties(const Model& model) : columns_(model.variable_count()) {
  for (const Row& row : model.rows) {
    double sum = 0;
    for (const LinearTerm& term : row.body.linear) sum += std::abs(term.coefficient);
    if (sum == 0) continue;
    const double unit = sum / static_cast<double>(row.body.linear.size());
    ScaledRow scaled{.lower = (row.lower - row.body.constant) / unit,
                     .upper = (row.upper - row.body.constant) / unit,
                     .tolerance = feasibility_tolerance / unit};
    for (const auto& [j, coefficient] : row.body.linear) {
      scaled.terms.push_back({j, coefficient / unit});
      scaled.largest = std::max(scaled.largest, std::abs(coefficient) / unit);
      columns_[j].push_back({static_cast<int>(rows_.size()), coefficient / unit});
    }
    rows_.push_back(std::move(scaled));
  }
}

void RowPenalties::start_at(std::span<const double> x) {
  directions_.clear();
  for (const double value : x) directions_.push_back(1 - 2 * value);
  rises_.assign(x.size(), 0);
  violated_.clear();
  for (int i = 0; i < std::ssize(rows_); ++i) {
    ScaledRow& row = rows_[i];
    row.activity = 0;
    for (const auto& [j, coefficient] : row.terms) row.activity += coefficient * x[j];
    row.weight = 1;
    row.place = -1;
    add_rises(row, row.weight);
    note_violation(i);
  }
}

void RowPenalties::flip(int variable) {
  for (const LinearTerm& entry : columns_[variable]) add_rises(rows_[entry.variable], -rows_[entry.variable].weight);
  const double change = directions_[variable];
  directions_[variable] = -change;
  for (const auto& [i, coefficient] : columns_[variable]) {
    rows_[i].activity += change * coefficient;
    add_rises(rows_[i], rows_[i].weight);
    note_violation(i);
  }
}

void RowPenalties::weigh_violated(double amount) {
  for (const int i : violated_) {
    rows_[i].weight += amount;
    add_rises(rows_[i], amount);
  }
}

void RowPenalties::add_rises(const ScaledRow& row, double weight) {
  ++steps_;
  if (row.activity - row.largest >= row.lower && row.activity + row.largest <= row.upper) return;
  const double now = row.violation_at(row.activity);
  for (const auto& [j, coefficient] : row.terms) {
    rises_[j] += weight * (row.violation_at(row.activity + directions_[j] * coefficient) - now);
  }
  steps_ += std::ssize(row.terms);
}

void RowPenalties::note_violation(int i) {
  ScaledRow& row = rows_[i];
  const bool is_violated = row.violation_at(row.activity) > row.tolerance;
  if (is_violated == (row.place >= 0)) return;
  if (is_violated) {
    row.place = static_cast<int>(violated_.size());
    violated_.push_back(i);
    return;
  }
  rows_[violated_.back()].place = row.place;
  violated_[row.place] = violated_.back();
  violated_.pop_back();
  row.place = -1;
}

}  // namespace minlp
