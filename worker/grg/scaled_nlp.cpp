#include "worker/grg/scaled_nlp.hpp"

#include <algorithm>
#include <cmath>

#include "worker/grg/scaling.hpp"

namespace minlp::grg {
namespace {

// A larger derivative leaves no digits for the rest of its row, as on the edge of a domain.
constexpr double largest_derivative = 1e100;

std::vector<int> rows_with_expressions(const Model& model) {
  std::vector<int> rows;
  for (int i = 0; i < model.row_count(); ++i) {
    if (!model.rows[i].body.is_linear()) rows.push_back(i);
  }
  return rows;
}

Evaluator make_evaluator(const Model& model, std::span<const int> rows) {
  std::vector<ExprId> expressions;
  for (const int i : rows) expressions.push_back(model.rows[i].body.nonlinear);
  if (!model.objective.is_linear()) expressions.push_back(model.objective.nonlinear);
  return {model.graph, model.variable_count(), expressions};
}

double dot(std::span<const Entry> entries, const double* x) {
  double sum = 0;
  for (const Entry& entry : entries) sum += entry.value * x[entry.index];
  return sum;
}

}  // namespace

ScaledNlp::ScaledNlp(const Model& model)
    : model_(model),
      variable_count_(model.variable_count()),
      row_count_(model.row_count()),
      nonlinear_rows_(rows_with_expressions(model)),
      evaluator_(make_evaluator(model, nonlinear_rows_)),
      is_nonlinear_(size()),
      linear_gradient_(variable_count_),
      x_(variable_count_),
      gradient_(size()),
      activities_(row_count_),
      derivatives_(variable_count_),
      weights_(nonlinear_rows_.size() + (model.objective.is_linear() ? 0 : 1)),
      unscaled_(variable_count_),
      unscaled_product_(variable_count_) {
  for (int k = 0; k < std::ssize(weights_); ++k) {
    for (const int j : evaluator_.variables(k)) is_nonlinear_[j] = true;
  }
  for (int j = 0; j < variable_count_; ++j) {
    if (is_nonlinear_[j]) nonlinear_variables_.push_back(j);
  }
  for (const int i : nonlinear_rows_) is_nonlinear_[slack(i)] = true;
  quadratic_program_ = nonlinear_rows_.empty() && (weights_.empty() || evaluator_.is_quadratic(0));
  build_pattern();
  choose_units();
  scale_entries();
}

void ScaledNlp::build_pattern() {
  for (int i = 0; i <= row_count_; ++i) {
    for (const LinearTerm& term : model_.function(i).linear) linear_.add(term.variable, term.coefficient);
    linear_.close();
    constants_.push_back(model_.function(i).constant);
  }
  for (int i = 0, k = 0; i < row_count_; ++i) {
    const std::span<const Entry> linear = linear_[i];
    auto next = linear.begin();
    if (is_nonlinear_[slack(i)]) {
      first_slot_.push_back(static_cast<int>(slots_.size()));
      for (const int j : evaluator_.variables(k++)) {
        for (; next != linear.end() && next->index < j; ++next) rows_.entries.push_back(*next);
        const double coefficient = next != linear.end() && next->index == j ? (next++)->value : 0;
        slots_.push_back({rows_.entry_count(), 0, coefficient});
        rows_.add(j, coefficient);
      }
    }
    rows_.entries.insert(rows_.entries.end(), next, linear.end());
    rows_.close();
  }
}

void ScaledNlp::choose_units() {
  SparseLists sample = rows_;
  const std::vector<double> x = typical_point(model_);
  for (int k = 0; k < std::ssize(nonlinear_rows_); ++k) {
    const std::span<double> derivatives = std::span(derivatives_).first(evaluator_.variables(k).size());
    if (!std::isfinite(evaluator_.value_and_gradient(k, x, derivatives))) std::ranges::fill(derivatives, 1.0);
    for (int e = 0; e < std::ssize(derivatives); ++e) {
      sample.entries[slots_[first_slot_[k] + e].in_rows].value += derivatives[e];
    }
  }
  units_ = balanced_units(sample, variable_count_, std::span(is_nonlinear_).subspan(variable_count_));
  for (const double unit : units_) inverse_units_.push_back(1 / unit);
}

void ScaledNlp::scale_entries() {
  for (int i = 0; i < row_count_; ++i) {
    for (int e = rows_.start[i]; e < rows_.start[i + 1]; ++e) {
      rows_.entries[e].value *= units_[rows_.entries[e].index] * inverse_units_[slack(i)];
    }
  }
  columns_.assign_transpose(rows_, variable_count_);
  std::vector<int> next(columns_.start), in_columns;
  for (const Entry& entry : rows_.entries) in_columns.push_back(next[entry.index]++);
  for (Slot& slot : slots_) slot.in_columns = in_columns[slot.in_rows];
  for (int i = 0; i < row_count_; ++i) {
    columns_.add(i, -1);
    columns_.close();
  }
  for (const auto [j, value] : linear_[row_count_]) gradient_[j] = linear_gradient_[j] = value * units_[j];
}

bool ScaledNlp::evaluate_linear_parts(std::span<const double> z) {
  work_.add(WorkCount::evaluated_term, term_count());
  for (int j = 0; j < variable_count_; ++j) x_[j] = z[j] * units_[j];
  double total = 0;
  for (int i = 0; i < row_count_; ++i) {
    activities_[i] = (constants_[i] + dot(linear_[i], x_.data())) * inverse_units_[slack(i)];
    total += activities_[i];
  }
  return std::isfinite(total);
}

bool ScaledNlp::evaluate(std::span<const double> z) {
  if (!evaluate_linear_parts(z)) return false;
  work_.add(WorkCount::evaluated_operation, operation_count_);
  for (int k = 0; k < std::ssize(nonlinear_rows_); ++k) {
    if (!evaluate_row(k)) return false;
  }
  return evaluate_objective();
}

bool ScaledNlp::evaluate_row(int k) {
  const int i = nonlinear_rows_[k];
  const std::span<const int> variables = evaluator_.variables(k);
  const double scale = inverse_units_[slack(i)];
  activities_[i] += scale * evaluator_.value_and_gradient(k, x_, std::span(derivatives_).first(variables.size()));
  if (!std::isfinite(activities_[i])) return false;
  bool changed = false;
  for (int e = 0; e < std::ssize(variables); ++e) {
    const Slot& slot = slots_[first_slot_[k] + e];
    const double value = cancelling_sum(derivatives_[e], slot.linear) * units_[variables[e]] * scale;
    if (!(std::abs(value) < largest_derivative)) {
      ++jacobian_version_;
      return false;
    }
    changed |= value != rows_.entries[slot.in_rows].value;
    rows_.entries[slot.in_rows].value = columns_.entries[slot.in_columns].value = value;
  }
  jacobian_version_ += changed;
  return true;
}

bool ScaledNlp::evaluate_objective() {
  objective_ = constants_[row_count_] + dot(linear_[row_count_], x_.data());
  if (!model_.objective.is_linear()) {
    const int k = static_cast<int>(nonlinear_rows_.size());
    const std::span<const int> variables = evaluator_.variables(k);
    objective_ += evaluator_.value_and_gradient(k, x_, std::span(derivatives_).first(variables.size()));
    for (int e = 0; e < std::ssize(variables); ++e) {
      const int j = variables[e];
      gradient_[j] = linear_gradient_[j] + derivatives_[e] * units_[j];
      if (!(std::abs(gradient_[j]) < largest_derivative)) return false;
    }
  }
  return std::isfinite(objective_);
}

double ScaledNlp::row_magnitude(int row) const {
  double sum = std::abs(activities_[row]) + std::abs(constants_[row]) * inverse_units_[slack(row)];
  for (const auto [j, value] : rows_[row]) sum += std::abs(value * x_[j] * inverse_units_[j]);
  return sum;
}

void ScaledNlp::set_hessian(double objective_weight, std::span<const double> multipliers) {
  for (int k = 0; k < std::ssize(nonlinear_rows_); ++k) {
    weights_[k] = -multipliers[k] * inverse_units_[slack(nonlinear_rows_[k])];
  }
  if (!model_.objective.is_linear()) weights_.back() = objective_weight;
  has_curvature_ = std::ranges::any_of(weights_, [](double weight) { return weight != 0; });
  if (!has_curvature_) return;
  evaluator_.set_hessian(x_, weights_);
  work_.add(WorkCount::hessian_operation, evaluator_.take_hessian_work());
  work_.add(WorkCount::evaluated_operation, operation_count_);
}

void ScaledNlp::add_hessian_product(const SparseVector& v, SparseVector& product) {
  if (!has_curvature_) return;
  bool curved = false;
  v.for_each([&](int j, double value) {
    if (j >= variable_count_ || !is_nonlinear_[j]) return;
    unscaled_.set(j, value * units_[j]);
    curved = true;
  });
  if (curved) multiply_unscaled(product);
}

void ScaledNlp::add_hessian_column(int j, SparseVector& product) {
  if (!has_curvature_) return;
  unscaled_.set(j, units_[j]);
  multiply_unscaled(product);
}

barrier::SparseHessian* ScaledNlp::sparse_hessian(const StopRule& stop) {
  if (!sparse_hessian_ && !too_dense_) {
    auto pattern = barrier::hessian_pattern(model_, stop);
    too_dense_ = !pattern && !stop.reached();
    if (pattern) sparse_hessian_.emplace(variable_count_, std::move(*pattern));
  }
  return sparse_hessian_ ? &*sparse_hessian_ : nullptr;
}

void ScaledNlp::multiply_unscaled(SparseVector& product) {
  evaluator_.add_hessian_product(unscaled_, unscaled_product_);
  unscaled_.clear();
  int entries = 1;
  unscaled_product_.drain([&](int j, double value) {
    product.add(j, value * units_[j]);
    ++entries;
  });
  work_.add(WorkCount::hessian_entry, entries);
}

void ScaledNlp::rescale_row(int row, double factor) {
  units_[slack(row)] *= factor;
  inverse_units_[slack(row)] /= factor;
  activities_[row] /= factor;
  for (int e = rows_.start[row]; e < rows_.start[row + 1]; ++e) {
    Entry& entry = rows_.entries[e];
    entry.value /= factor;
    const auto first = columns_.entries.begin();
    std::ranges::lower_bound(first + columns_.start[entry.index], first + columns_.start[entry.index + 1], row, {},
                             &Entry::index)
        ->value = entry.value;
  }
  ++jacobian_version_;
}

}  // namespace minlp::grg
