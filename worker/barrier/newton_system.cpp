#include "worker/barrier/newton_system.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "worker/barrier/tolerances.hpp"

namespace minlp::barrier {
namespace {

// Wächter and Biegler's inertia correction.
constexpr double convexity_decay = 1.0 / 3;
constexpr double convexity_growth = 8;
constexpr double first_convexity_growth = 100;
constexpr double regularity_exponent = 0.25;
// After this many singular systems in a row the rows are taken to be dependent everywhere.
constexpr int singular_for_good = 3;

constexpr double pivot_threshold_growth = 100;

constexpr int most_refinements = 6;

}  // namespace

std::optional<NewtonSystem> NewtonSystem::plan(const StandardForm& form, const StopRule& stop) {
  const int order = form.variable_count() + form.row_count();
  std::vector<grg::Position> pattern;
  for (int k = 0; k < order; ++k) pattern.push_back({k, k});
  pattern.insert(pattern.end(), form.hessian_pattern().begin(), form.hessian_pattern().end());
  for (const auto [i, j] : form.jacobian_pattern()) pattern.push_back({form.variable_count() + i, j});
  std::optional<grg::AssemblyTree> tree = grg::plan_factorisation(order, pattern, stop);
  if (!tree) return std::nullopt;
  return NewtonSystem(form, std::move(pattern), std::move(*tree), stop);
}

NewtonSystem::NewtonSystem(const StandardForm& form, std::vector<grg::Position> pattern, grg::AssemblyTree tree,
                           const StopRule& stop)
    : stop_(&stop),
      order_(form.variable_count() + form.row_count()),
      hessian_size_(static_cast<int>(form.hessian_pattern().size())),
      pattern_(std::move(pattern)),
      values_(pattern_.size()),
      scaled_(pattern_.size()),
      scales_(order_),
      ldl_(std::move(tree)),
      pivot_threshold_(tolerance::first_pivot_threshold),
      reduced_(order_) {}

bool NewtonSystem::factorise(const StandardForm& form, const Point& point, std::span<const double> diagonal,
                             double mu) {
  form_ = &form;
  mu_ = mu;
  diagonal_.assign(diagonal.begin(), diagonal.end());
  std::ranges::copy(point.jacobian, values_.begin() + order_ + hessian_size_);
  weigh_shifts();
  if (convexity_ > 0) last_convexity_ = convexity_;
  singular_in_a_row_ = regularity_ > 0 ? singular_in_a_row_ + 1 : 0;
  convexity_ = regularity_ = 0;
  if (singular_in_a_row_ >= singular_for_good) regularise();
  return find_shifts();
}

// Each variable's weight is 1 plus what its row of the Hessian lacks of diagonal dominance. An equal shift for all
// would be as large as the worst curvature anywhere, and freeze the rest of a large model.
void NewtonSystem::weigh_shifts() {
  shift_weights_.assign(diagonal_.size(), 0.0);
  for (int e = order_; e < order_ + hessian_size_; ++e) {
    const auto [i, j] = pattern_[e];
    shift_weights_[i] += i == j ? -values_[e] : std::abs(values_[e]);
    if (i != j) shift_weights_[j] += std::abs(values_[e]);
  }
  for (double& weight : shift_weights_) weight = 1 + std::max(weight, 0.0);
}

bool NewtonSystem::find_shifts() {
  while (const std::optional<grg::Inertia> inertia = factorise_shifted()) {
    if (inertia->zero == 0 && inertia->negative == form_->row_count()) return true;
    const bool seems_singular = inertia->zero > 0 || inertia->negative < form_->row_count();
    if (!(seems_singular && regularise()) && !raise_convexity()) break;
  }
  return false;
}

std::optional<grg::Inertia> NewtonSystem::factorise_shifted() {
  const int n = form_->variable_count();
  for (int j = 0; j < n; ++j) values_[j] = shifted(j);
  std::fill(values_.begin() + n, values_.begin() + order_, -regularity_);
  for (int j = n; const auto [i, sign] : form_->slacks()) values_[n + i] -= 1 / shifted(j++);
  equilibrate();
  return ldl_.factorise(scaled_, pivot_threshold_, *stop_);
}

// Barrier terms and shifts span thirty orders of magnitude. Unscaled, they would make good pivots look small.
void NewtonSystem::equilibrate() {
  const int n = form_->variable_count(), first_of_jacobian = order_ + hessian_size_;
  for (int k = 0; k < order_; ++k) scales_[k] = std::max(std::abs(values_[k]), k < n ? 1.0 : 0.0);
  for (int e = order_; e < first_of_jacobian; ++e) {
    for (const int j : {pattern_[e].row, pattern_[e].column}) scales_[j] = std::max(scales_[j], std::abs(values_[e]));
  }
  for (double& scale : scales_) scale = std::sqrt(scale);
  for (int j = 0; j < n; ++j) scales_[j] = 1 / scales_[j];
  for (int e = first_of_jacobian; e < std::ssize(pattern_); ++e) {
    const auto [i, j] = pattern_[e];
    scales_[i] = std::max(scales_[i], std::abs(values_[e]) * scales_[j]);
  }
  for (int i = n; i < order_; ++i) scales_[i] = 1 / std::max(scales_[i], tolerance::least_row_size);
  for (int e = 0; const auto [i, j] : pattern_) {
    scaled_[e] = values_[e] * scales_[i] * scales_[j];
    ++e;
  }
}

bool NewtonSystem::raise_convexity() {
  if (convexity_ > 0) {
    convexity_ *= last_convexity_ > 0 ? convexity_growth : first_convexity_growth;
  } else {
    convexity_ = last_convexity_ > 0 ? std::max(tolerance::least_convexity, convexity_decay * last_convexity_)
                                     : tolerance::first_convexity;
  }
  return convexity_ <= tolerance::most_convexity;
}

// False if that was done already.
bool NewtonSystem::regularise() {
  if (regularity_ > 0 || form_->row_count() == 0) return false;
  regularity_ = tolerance::regularity_factor * std::pow(mu_, regularity_exponent);
  return true;
}

bool NewtonSystem::solve(std::vector<double>& v) {
  rhs_ = v;
  for (bool was_raised = false;;) {
    const double error = refine(rhs_, v);
    if (error <= tolerance::usable_residual) return true;
    if (pivot_threshold_ < tolerance::last_pivot_threshold) {
      pivot_threshold_ *= pivot_threshold_growth;
    } else if (!regularise() && (std::exchange(was_raised, true) || !raise_convexity())) {
      return std::isfinite(error);
    }
    if (!find_shifts()) return false;
  }
}

// Returns the relative residual.
double NewtonSystem::refine(std::span<const double> rhs, std::vector<double>& solution) {
  solution.assign(rhs.size(), 0.0);
  add_solution(rhs, solution);
  double error = load_residual(rhs, solution);
  for (int round = 0; round < most_refinements && error > tolerance::accurate_residual; ++round) {
    add_solution(residual_, solution);
    const double previous = std::exchange(error, load_residual(rhs, solution));
    if (!(error < previous / 2)) break;
  }
  return error;
}

void NewtonSystem::add_solution(std::span<const double> rhs, std::span<double> solution) {
  const int n = form_->variable_count(), size = form_->size();
  std::ranges::copy(rhs.first(n), reduced_.begin());
  std::ranges::copy(rhs.subspan(size), reduced_.begin() + n);
  for (int j = n; const auto [i, sign] : form_->slacks()) {
    reduced_[n + i] -= sign * rhs[j] / shifted(j);
    ++j;
  }
  std::ranges::transform(reduced_, scales_, reduced_.begin(), std::multiplies());
  ldl_.solve(reduced_);
  std::ranges::transform(reduced_, scales_, reduced_.begin(), std::multiplies());
  for (int k = 0; k < order_; ++k) solution[k < n ? k : size + k - n] += reduced_[k];
  for (int j = n; const auto [i, sign] : form_->slacks()) {
    solution[j] += (rhs[j] - sign * reduced_[n + i]) / shifted(j);
    ++j;
  }
}

double NewtonSystem::load_residual(std::span<const double> rhs, std::span<const double> solution) {
  const int n = form_->variable_count(), size = form_->size();
  residual_.resize(rhs.size());
  for (int j = 0; j < size; ++j) residual_[j] = rhs[j] - shifted(j) * solution[j];
  for (int k = size; k < std::ssize(rhs); ++k) residual_[k] = rhs[k] + regularity_ * solution[k];
  const auto subtract_entry = [&](int row, int column, double value) {
    residual_[row] -= value * solution[column];
    if (row != column) residual_[column] -= value * solution[row];
  };
  for (int e = order_; e < std::ssize(pattern_); ++e) {
    const auto [row, column] = pattern_[e];
    subtract_entry(row < n ? row : size + row - n, column, values_[e]);
  }
  for (int j = n; const auto [i, sign] : form_->slacks()) subtract_entry(size + i, j++, sign);
  const double given = largest_magnitude(rhs), residual = largest_magnitude(residual_);
  if (residual == 0 || residual == infinity) return residual;
  return residual / (given + std::min(largest_magnitude(solution), tolerance::largest_solution_ratio * given));
}

}  // namespace minlp::barrier
