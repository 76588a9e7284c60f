#include "worker/sdp/moment_cones.hpp"

#include <algorithm>
#include <cmath>

#include "common/model/proof_tolerances.hpp"
#include "worker/sdp/cholesky.hpp"
#include "worker/sdp/null_space.hpp"
#include "worker/sdp/tolerances.hpp"

namespace minlp::sdp {
namespace {

/// A step that leaves the cone shrinks by this share at first, and then by ever more.
constexpr double first_cut = 0.04;
constexpr double largest_cut = 0.3;
/// A constraint that the start does not meet by a share of this is loosened by multiples of it.
constexpr double first_margin = 0.3;
constexpr double least_margin_share = 0.5;

void add_matrix(Matrix<double>& target, double weight, const Matrix<double>& source) {
  add_multiple(target.all(), weight, source[0]);
}

}  // namespace

MomentMap::MomentMap(Localiser localiser)
    : localiser_(std::move(localiser)), norm_(sum_of_sizes(localiser_.weights)), support_(localiser_.moments) {
  std::ranges::sort(support_);
  support_.erase(std::unique(support_.begin(), support_.end()), support_.end());
  for (const int moment : localiser_.moments) {
    ranks_.push_back(static_cast<int>(std::ranges::lower_bound(support_, moment) - support_.begin()));
  }
}

double MomentMap::value(int k, std::span<const double> y) const {
  const int* moment = &localiser_.moments[k * localiser_.weights.size()];
  double sum = 0;
  for (const double weight : localiser_.weights) sum += weight * y[*moment++];
  return sum;
}

void MomentMap::add_adjoint(int k, double weight, std::span<double> target) const {
  const int* moment = &localiser_.moments[k * localiser_.weights.size()];
  for (const double own : localiser_.weights) target[*moment++] += weight * own;
}

void MomentMap::add_curvature(int k, std::span<const double> row, Matrix<double>& newton) {
  spread_.assign(support_.size(), 0);
  const int* rank = ranks_.data();
  for (const double entry : row) {
    for (const double weight : localiser_.weights) spread_[*rank++] += weight * entry;
  }
  const int count = static_cast<int>(support_.size());
  rank = &ranks_[k * localiser_.weights.size()];
  for (const double weight : localiser_.weights) {
    const int first = *rank++;
    double* target = newton[support_[first]];
    if (support_.back() == count - 1) {
      add_multiple({target + first, target + count}, weight, &spread_[first]);
    } else {
      for (int q = first; q < count; ++q) target[support_[q]] += weight * spread_[q];
    }
  }
}

std::int64_t MomentMap::work() const {
  const std::int64_t count = std::ssize(support_);
  return 100 + std::ssize(ranks_) * (10 + classes() + count / (support_.back() == count - 1 ? 8 : 2));
}

MatrixCone::MatrixCone(Localiser localiser, std::span<const double> y, double product)
    : map_(std::move(localiser)), size_(map_.localiser().pattern->size) {
  for (Matrix<double>* matrix : {&slack_, &multiplier_, &slack_change_, &multiplier_change_, &inverse_, &residual_,
                                 &aim_, &left_, &right_, &product_}) {
    matrix->assign_zero(size_, size_);
  }
  apply(y, slack_);
  for (int k = 0; k < map_.classes(); ++k) {
    for (const auto& [i, j] : map_.localiser().pattern->places[k]) slack_change_[i][j] = first_margin * y[k];
  }
  for (; slack_[0][0] < 2 * map_.norm() + first_margin; add_matrix(slack_, 1, slack_change_)) {
    left_ = slack_;
    add_matrix(left_, -least_margin_share, slack_change_);
    if (factorise(left_, size_)) break;
  }
  left_ = slack_;
  if (!factorise(left_, size_)) return;
  invert_factorised(left_, size_, right_, inverse_);
  add_matrix(multiplier_, product, inverse_);
}

void MatrixCone::apply(std::span<const double> y, Matrix<double>& result) const {
  for (int k = 0; k < map_.classes(); ++k) {
    const double value = map_.value(k, y);
    for (const auto& [i, j] : map_.localiser().pattern->places[k]) result[i][j] = value;
  }
}

void MatrixCone::add_adjoint(const Matrix<double>& matrix, double weight, std::span<double> target) const {
  for (int k = 0; k < map_.classes(); ++k) {
    double sum = 0;
    for (const auto& [i, j] : map_.localiser().pattern->places[k]) sum += matrix[i][j];
    map_.add_adjoint(k, weight * sum, target);
  }
}

bool MatrixCone::linearise(std::span<const double> y, Matrix<double>& newton) {
  apply(y, residual_);
  add_matrix(residual_, -1, slack_);
  left_ = slack_;
  if (!factorise(left_, size_)) return false;
  invert_factorised(left_, size_, right_, inverse_);
  add_curvature(newton);
  return true;
}

// The entry for two classes with the matrices E and F is trace(E S⁻¹ F Z). No class has two places in a row.
void MatrixCone::add_curvature(Matrix<double>& newton) {
  const Pattern& pattern = *map_.localiser().pattern;
  std::vector<double> row(pattern.places.size());
  for (int k = 0; k < map_.classes(); ++k) {
    int depth = 0;
    for (const auto& [i, j] : pattern.places[k]) {
      std::ranges::copy(inverse_.row(i), left_[depth]);
      std::ranges::copy(multiplier_.row(j), right_[depth++]);
    }
    multiply_transposed(left_, right_, depth, product_);
    std::ranges::fill(row, 0);
    for (int i = 0; i < size_; ++i) {
      const int* classes = &pattern.classes[static_cast<std::size_t>(i) * size_];
      const double* entries = product_[i];
      for (int j = 0; j < size_; ++j) row[classes[j]] += entries[j];
    }
    map_.add_curvature(k, row, newton);
  }
}

void MatrixCone::add_right_side(double target, double correction, std::span<double> side) {
  multiply_transposed(residual_, multiplier_, size_, product_);
  if (correction > 0) {
    multiply_transposed(slack_change_, multiplier_change_, size_, left_);
    add_matrix(product_, correction, left_);
  }
  for (double& entry : product_.all()) entry = -entry;
  for (int i = 0; i < size_; ++i) product_[i][i] += target;
  multiply_transposed(inverse_, product_, size_, aim_);
  add_adjoint(aim_, 1, side);
}

void MatrixCone::follow(std::span<const double> direction, StepLengths& steps) {
  apply(direction, slack_change_);
  multiply_transposed(slack_change_, multiplier_, size_, product_);
  multiply_transposed(inverse_, product_, size_, left_);
  add_matrix(slack_change_, 1, residual_);
  add_matrix(aim_, -1, left_);
  for (int i = 0; i < size_; ++i) {
    for (int j = 0; j < size_; ++j) multiplier_change_[i][j] = (aim_[i][j] + aim_[j][i]) / 2 - multiplier_[i][j];
  }
  shorten(slack_, slack_change_, steps.primal);
  shorten(multiplier_, multiplier_change_, steps.dual);
}

void MatrixCone::shorten(const Matrix<double>& from, const Matrix<double>& change, double& step) {
  for (double cut = first_cut; step > 0; cut = std::min(largest_cut, cut + first_cut)) {
    left_ = from;
    add_matrix(left_, step, change);
    if (factorise(left_, size_)) return;
    step = step < tolerance::least_step ? 0 : step * (1 - cut);
  }
}

double MatrixCone::gap_after(StepLengths steps) const {
  double sum = 0;
  for (std::size_t k = 0; k < slack_.all().size(); ++k) {
    sum += (slack_[0][k] + steps.primal * slack_change_[0][k]) *
           (multiplier_[0][k] + steps.dual * multiplier_change_[0][k]);
  }
  return sum;
}

void MatrixCone::move(StepLengths steps) {
  add_matrix(slack_, steps.primal, slack_change_);
  add_matrix(multiplier_, steps.dual, multiplier_change_);
}

// If Cholesky's method ends, no eigenvalue of Z is below -(size + 3) epsilon × its trace (Rump, 2006). The trace of
// A(y) is at most size × norm.
void MatrixCone::price(ReducedCost& cost) {
  left_ = multiplier_;
  if (!factorise(left_, size_)) return;
  add_adjoint(multiplier_, -1, cost.values);
  double trace = 0;
  for (int i = 0; i < size_; ++i) trace += multiplier_[i][i];
  cost.magnitude += map_.norm() * sum_of_sizes(multiplier_.all());
  cost.error += proof_tolerance::epsilon * size_ * (size_ + 3.0) * trace * map_.norm();
}

std::int64_t MatrixCone::work() const {
  const std::int64_t places = std::ssize(slack_.all());
  return map_.work() + places * (40 + 2 * size_ + size_ * size_ / 10 + map_.classes() * 3 / 4) + 3000;
}

ScalarCone::ScalarCone(Localiser localiser, std::span<const double> y, double product)
    : map_(std::move(localiser)), slack_(std::max(first_margin, map_.value(0, y))), multiplier_(product / slack_) {}

bool ScalarCone::linearise(std::span<const double> y, Matrix<double>& newton) {
  residual_ = map_.value(0, y) - slack_;
  const double curvature = multiplier_ / slack_;
  map_.add_curvature(0, {&curvature, 1}, newton);
  return slack_ > 0;
}

void ScalarCone::add_right_side(double target, double correction, std::span<double> side) {
  aim_ = (target - residual_ * multiplier_ - correction * slack_change_ * multiplier_change_) / slack_;
  map_.add_adjoint(0, aim_, side);
}

void ScalarCone::follow(std::span<const double> direction, StepLengths& steps) {
  const double change = map_.value(0, direction);
  slack_change_ = change + residual_;
  multiplier_change_ = aim_ - change * multiplier_ / slack_ - multiplier_;
  if (slack_change_ < 0) steps.primal = std::min(steps.primal, -slack_ / slack_change_);
  if (multiplier_change_ < 0) steps.dual = std::min(steps.dual, -multiplier_ / multiplier_change_);
}

double ScalarCone::gap_after(StepLengths steps) const {
  return (slack_ + steps.primal * slack_change_) * (multiplier_ + steps.dual * multiplier_change_);
}

void ScalarCone::move(StepLengths steps) {
  slack_ += steps.primal * slack_change_;
  multiplier_ += steps.dual * multiplier_change_;
}

void ScalarCone::price(ReducedCost& cost) const {
  if (!(multiplier_ > 0)) return;
  map_.add_adjoint(0, -multiplier_, cost.values);
  cost.magnitude += multiplier_ * map_.norm();
}

bool ZeroCone::linearise(std::span<const double> y, Matrix<double>& newton) {
  residual_ = map_.value(0, y);
  map_.add_curvature(0, {&tolerance::equation_weight, 1}, newton);
  return true;
}

void ZeroCone::add_right_side(double /*target*/, double /*correction*/, std::span<double> side) const {
  map_.add_adjoint(0, multiplier_ - tolerance::equation_weight * residual_, side);
}

void ZeroCone::follow(std::span<const double> direction, StepLengths& /*steps*/) {
  multiplier_change_ = -tolerance::equation_weight * (residual_ + map_.value(0, direction));
}

void ZeroCone::price(ReducedCost& cost) const {
  map_.add_adjoint(0, -multiplier_, cost.values);
  cost.magnitude += std::abs(multiplier_) * map_.norm();
  cost.error += std::abs(multiplier_) * map_.localiser().error;
}

}  // namespace minlp::sdp
