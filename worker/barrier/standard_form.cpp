#include "worker/barrier/standard_form.hpp"

#include <algorithm>
#include <cmath>

#include "worker/barrier/tolerances.hpp"

namespace minlp::barrier {
namespace {

constexpr int no_index = -1;
// The variables return into their box at the end, and their moves add up in a row.
constexpr double variable_tolerance_share = 0.01;

// A derivative may be small by accident, but then the value is not.
double scale_for(double derivative, double value) {
  if (derivative > tolerance::largest_derivative)
    return std::max(tolerance::largest_derivative / derivative, 1 / tolerance::widest_scale);
  const double size = std::max(derivative, std::abs(value));
  return size > 0 && size < tolerance::least_derivative
             ? std::min(tolerance::least_derivative / size, tolerance::widest_scale)
             : 1;
}

}  // namespace

double pushed_inside(double value, double lower, double upper, double share) {
  const auto margin = [&](double bound) { return share * std::min(std::max(1.0, std::abs(bound)), upper - lower); };
  if (lower > -infinity) value = std::max(value, lower + margin(lower));
  if (upper < infinity) value = std::min(value, upper - margin(upper));
  return value;
}

StandardForm::StandardForm(Functions& functions, SparseHessian& hessian, const Bounds& bounds,
                           std::span<const double> x, const Evaluation& at_start)
    : functions_(&functions), hessian_(&hessian), x_(x.begin(), x.end()), model_y_(at_start.activities.size()) {
  std::vector<int> numbers(x.size(), no_index);
  double steepest = 0;
  for (int j = 0; j < std::ssize(x); ++j) {
    if (bounds.upper[j] - bounds.lower[j] <= bounds.tolerance[j]) continue;
    numbers[j] = variable_count();
    variables_.push_back(j);
    lower_.push_back(bounds.lower[j] - variable_tolerance_share * bounds.tolerance[j]);
    upper_.push_back(bounds.upper[j] + variable_tolerance_share * bounds.tolerance[j]);
    start_.push_back(x[j]);
    steepest = std::max(steepest, std::abs(at_start.gradient[j]));
  }
  objective_scale_ = scale_for(steepest, at_start.objective);
  for (int i = 0; i < std::ssize(model_y_); ++i) add_row(i, bounds, at_start, numbers);
  for (int entry = 0; entry < std::ssize(hessian.pattern()); ++entry) {
    const auto [i, j] = hessian.pattern()[entry];
    if (numbers[i] == no_index || numbers[j] == no_index) continue;
    hessian_pattern_.push_back({numbers[i], numbers[j]});
    hessian_sources_.push_back(entry);
  }
}

void StandardForm::add_row(int i, const Bounds& bounds, const Evaluation& at_start, std::span<const int> numbers) {
  const std::size_t s = x_.size() + i, entries_before = jacobian_pattern_.size();
  const double lower = bounds.lower[s], upper = bounds.upper[s], tolerance = bounds.tolerance[s];
  if (lower == -infinity && upper == infinity) return;
  double steepest = 0;
  for (int e = at_start.jacobian.start[i]; e < at_start.jacobian.start[i + 1]; ++e) {
    const auto [j, value] = at_start.jacobian.entries[e];
    if (numbers[j] == no_index) continue;
    jacobian_pattern_.push_back({row_count(), numbers[j]});
    jacobian_sources_.push_back(e);
    steepest = std::max(steepest, std::abs(value));
  }
  if (jacobian_pattern_.size() == entries_before) return;
  const double scale = std::min(1.0, scale_for(steepest, 0));
  const bool is_equality = upper - lower <= tolerance;
  if (!is_equality) {
    slacks_.push_back({row_count(), -1});
    lower_.push_back(scale * (lower - tolerance));
    upper_.push_back(scale * (upper + tolerance));
    start_.push_back(scale * at_start.activities[i]);
  }
  rows_.push_back({i, scale, is_equality ? lower : 0});
}

StandardForm StandardForm::elastic(std::span<const double> z, double penalty) const {
  StandardForm form = *this;
  form.objective_scale_ = 0;
  form.penalty_ = penalty;
  form.anchor_.assign(z.begin(), z.end());
  for (const double value : z.first(variable_count())) form.anchor_weights_.push_back(1 / std::max(1.0, value * value));
  for (int i = 0; i < row_count(); ++i) form.slacks_.insert(form.slacks_.end(), {{i, -1}, {i, 1}});
  form.lower_.resize(size() + 2 * row_count(), 0);
  form.upper_.resize(size() + 2 * row_count(), infinity);
  return form;
}

const std::vector<double>& StandardForm::model_point(std::span<const double> z) {
  for (int j = 0; j < variable_count(); ++j) x_[variables_[j]] = z[j];
  return x_;
}

bool StandardForm::evaluate(Point& point) {
  const Evaluation* at = functions_->evaluate(model_point(point.z));
  if (at == nullptr) return false;
  point.objective = objective_scale_ * at->objective;
  point.gradient.assign(size(), 0.0);
  for (int j = 0; j < variable_count(); ++j) point.gradient[j] = objective_scale_ * at->gradient[variables_[j]];
  point.residuals.resize(row_count());
  for (int i = 0; i < row_count(); ++i) {
    point.residuals[i] = rows_[i].scale * (at->activities[rows_[i].source] - rows_[i].side);
  }
  for (int j = variable_count(); const auto [i, sign] : slacks_) point.residuals[i] += sign * point.z[j++];
  point.jacobian.resize(jacobian_sources_.size());
  for (int e = 0; e < std::ssize(jacobian_sources_); ++e) {
    point.jacobian[e] = rows_[jacobian_pattern_[e].row].scale * at->jacobian.entries[jacobian_sources_[e]].value;
  }
  if (penalty_ > 0) add_elastic_objective(point);
  return true;
}

void StandardForm::add_elastic_objective(Point& point) const {
  for (int j = 0; j < variable_count(); ++j) {
    const double distance = point.z[j] - anchor_[j];
    point.gradient[j] = pull_ * anchor_weights_[j] * distance;
    point.objective += point.gradient[j] * distance / 2;
  }
  for (int j = static_cast<int>(anchor_.size()); j < size(); ++j) {
    point.gradient[j] = penalty_;
    point.objective += penalty_ * point.z[j];
  }
}

void StandardForm::hessian(std::span<const double> y, std::span<double> values, std::span<double> diagonal,
                           const StopRule& stop) {
  for (int i = 0; i < row_count(); ++i) model_y_[rows_[i].source] = rows_[i].scale * y[i];
  functions_->set_hessian(objective_scale_, model_y_);
  const std::span<const double> all =
      hessian_->values(std::bind_front(&Functions::add_hessian_product, functions_), stop);
  for (int e = 0; e < std::ssize(hessian_sources_); ++e) values[e] = all[hessian_sources_[e]];
  for (int j = 0; j < std::ssize(anchor_weights_); ++j) diagonal[j] += pull_ * anchor_weights_[j];
}

void StandardForm::add_transposed_product(const Point& point, std::span<const double> y, std::span<double> sum) const {
  for (int e = 0; const auto [i, j] : jacobian_pattern_) sum[j] += point.jacobian[e++] * y[i];
  for (int j = variable_count(); const auto [i, sign] : slacks_) sum[j++] += sign * y[i];
}

std::vector<double> StandardForm::model_multipliers(std::span<const double> y) const {
  std::vector<double> multipliers(model_y_.size());
  for (int i = 0; i < row_count(); ++i) multipliers[rows_[i].source] = -rows_[i].scale * y[i] / objective_scale_;
  return multipliers;
}

int StandardForm::origin(int j) const {
  if (j < variable_count()) return variables_[j];
  return static_cast<int>(x_.size()) + rows_[slacks_[j - variable_count()].row].source;
}

}  // namespace minlp::barrier
