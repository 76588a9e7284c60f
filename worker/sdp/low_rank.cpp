#include "worker/sdp/low_rank.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "worker/linear_algebra/vector_kernel.hpp"
#include "worker/sdp/lanes.hpp"
#include "worker/sdp/tolerances.hpp"

namespace minlp::sdp {
namespace {

constexpr int most_backtracks = 8;
/// A row on the sphere that is pulled inwards is at a saddle, and gets this much of its own coordinate.
constexpr float nudge = 0.05F;
/// The penalty of the linear equations. They are few, and must outweigh the cost however low the other penalty is.
constexpr float equation_penalty = 8.0F;
/// The preconditioner takes these shares of a row's weight, and of the curvature that the equations and, in every
/// column, the constraints give it.
constexpr float weight_share = 0.5F;
constexpr float equation_share = 0.03F;
constexpr float least_column_share = 0.003F;

/// Scales each row of the point, with its own coordinate, to length 1, and copies it.
MINLP_VECTOR_KERNEL void normalise(int size, std::span<float> point, Matrix<float>& factor) {
  const int rank = factor.columns();
  float* own = point.data() + factor.all().size();
  float* row = point.data();
  for (int i = 0; i < size; ++i, row += rank) {
    Lanes squares = {};
    for (int k = 0; k < rank; k += tile) squares += lanes_at(row + k) * lanes_at(row + k);
    const float inverse = 1 / std::sqrt(total(squares) + own[i] * own[i]);
    own[i] *= inverse;
    for (int k = 0; k < rank; k += tile) lanes_at(factor[i] + k) = lanes_at(row + k) *= inverse;
  }
}

/// The gradient along the spheres, and the part of the pull that is normal to them.
MINLP_VECTOR_KERNEL void project(const Matrix<float>& pull, std::span<const float> point, std::span<float> gradient,
                                 std::span<float> normal) {
  const int rank = pull.columns();
  const std::size_t own = pull.all().size();
  for (int i = 0; i < std::ssize(normal); ++i) {
    const float* row = point.data() + static_cast<std::size_t>(i) * rank;
    Lanes sum = {};
    for (int k = 0; k < rank; k += tile) sum += lanes_at(row + k) * lanes_at(pull[i] + k);
    const float part = normal[i] = total(sum);
    for (int k = 0; k < rank; k += tile) {
      lanes_at(&gradient[i * rank + k]) = 2 * (lanes_at(pull[i] + k) - part * lanes_at(row + k));
    }
    gradient[own + i] = -2 * part * point[own + i];
  }
}

/// The inner product of two symmetric matrices, from their lower tiles.
MINLP_VECTOR_KERNEL double inner_product(const Matrix<float>& a, const Matrix<float>& b) {
  double result = 0;
  for (int i = 0; i < a.rows(); ++i) {
    const int diagonal = i / tile * tile;
    Lanes sum = {};
    for (int j = 0; j < diagonal; j += tile) sum += lanes_at(a[i] + j) * lanes_at(b[i] + j);
    result += total(2 * sum + lanes_at(a[i] + diagonal) * lanes_at(b[i] + diagonal));
  }
  return result;
}

/// The penalty of a' V = 0. Half its gradient is added to the pull.
MINLP_VECTOR_KERNEL float pull_to_zero(std::span<const LinearTerm> terms, const Matrix<float>& factor,
                                       Matrix<float>& pull) {
  Lanes squares = {};
  for (int k = 0; k < factor.columns(); k += tile) {
    Lanes residual = {};
    for (const auto& [i, a] : terms) residual += static_cast<float>(a) * lanes_at(factor[i] + k);
    squares += residual * residual;
    residual *= equation_penalty;
    for (const auto& [i, a] : terms) lanes_at(pull[i] + k) += static_cast<float>(a) * residual;
  }
  return equation_penalty * total(squares);
}

MINLP_VECTOR_KERNEL void rotate(std::span<float> a, std::span<float> b, float cosine, float sine) {
  for (std::size_t k = 0; k < a.size(); k += tile) {
    const Lanes first = lanes_at(&a[k]), second = lanes_at(&b[k]);
    lanes_at(&a[k]) = cosine * first - sine * second;
    lanes_at(&b[k]) = sine * first + cosine * second;
  }
}

/// One sweep of Hestenes's Jacobi method makes the rows of `columns` more nearly orthogonal.
void orthogonalise(Matrix<float>& columns) {
  std::vector<float> squares(columns.rows());
  for (int k = 0; k < columns.rows(); ++k) squares[k] = dot(columns.row(k), columns.row(k));
  for (int p = 0; p < columns.rows(); ++p) {
    for (int q = 0; q < p; ++q) {
      const float product = dot(columns.row(p), columns.row(q));
      if (product * product <=
          tolerance::orthogonal_cosine_squared * squares[p] * squares[q] + tolerance::least_product)
        continue;
      const float cotangent = (squares[q] - squares[p]) / (2 * product);
      const float tangent =
          std::copysign(1.0F, cotangent) / (std::abs(cotangent) + std::sqrt(1 + cotangent * cotangent));
      const float cosine = 1 / std::sqrt(1 + tangent * tangent);
      rotate(columns.row(p), columns.row(q), cosine, cosine * tangent);
      squares[p] -= tangent * product;
      squares[q] += tangent * product;
    }
  }
}

}  // namespace

void LowRankSolver::start(Program& program, const Matrix<float>& factor) {
  program_ = &program;
  const int size = program.size();
  rank_ = factor.columns();
  factor_ = pull_ = factor;
  cost_.assign_zero(size, size);
  std::ranges::transform(program.cost().all(), cost_.all().begin(), [](double c) { return static_cast<float>(c); });
  lagrangian_ = cost_;
  products_.assign_zero(size, size);
  transposed_.assign_zero(rank_, size);
  point_.assign(factor.all().begin(), factor.all().end());
  point_.resize(point_.size() + padded(size));
  for (int i = 0; i < size; ++i) {
    const float slack = std::max(0.0F, 1 - dot(factor.row(i), factor.row(i)));
    if (!program.is_sign(i)) point_[factor.all().size() + i] = std::sqrt(slack);
  }
  for (auto* vector : {&gradient_, &last_point_, &last_gradient_, &direction_}) vector->assign(point_.size(), 0);
  diagonal_.assign(size, 0);
  weights_.resize(size);
}

void LowRankSolver::minimise(float penalty, int most_steps, float reduction, const StopRule& stop) {
  penalty_ = penalty;
  constraints_.pack(*program_);
  work_ += 5 * program_->entry_count() + 50 * std::ssize(program_->constraints());
  turn_to_principal_axes();
  leave_spheres();
  evaluate();
  precondition();
  const float enough = reduction * reduction * dot(gradient_, gradient_);
  for (int step = 0; step < most_steps && dot(gradient_, gradient_) > enough && !stop.reached(); ++step) {
    if (take_step()) continue;
    if (quasi_newton_.is_empty()) break;
    quasi_newton_.forget();
  }
  mirror(products_);
}

// The penalty's curvature along a column of V grows with that column's square. With orthogonal columns a diagonal
// preconditioner can follow it.
void LowRankSolver::turn_to_principal_axes() {
  transpose(factor_, transposed_);
  orthogonalise(transposed_);
  transpose(transposed_, factor_);
  std::ranges::copy(factor_.all(), point_.begin());
  work_ += std::int64_t{rank_} * rank_ * (20 + factor_.rows() / 4);
}

void LowRankSolver::leave_spheres() {
  for (int i = 0; i < program_->size(); ++i) {
    float& own = point_[factor_.all().size() + i];
    if (!program_->is_sign(i) && diagonal_[i] > 0 && std::abs(own) < nudge) own = nudge;
  }
}

void LowRankSolver::precondition() {
  const int size = program_->size();
  std::vector<float> stiffness(size);
  const auto constraints = program_->constraints();
  for (int c = 0; c < std::ssize(constraints); ++c) {
    if (constraints_.estimate(c) == 0) continue;
    for (const auto& [i, j, coefficient] : program_->entries_of(constraints[c])) {
      stiffness[i] += coefficient * coefficient;
      stiffness[j] += coefficient * coefficient;
    }
  }
  std::vector<float> equation_stiffness(size);
  for (const LinearForm& equation : program_->equations()) {
    for (const auto& [i, a] : equation.terms) equation_stiffness[i] += static_cast<float>(equation_penalty * a * a);
  }
  std::vector<float> shares(rank_);
  for (int k = 0; k < rank_; ++k) shares[k] = dot(transposed_.row(k), transposed_.row(k)) / static_cast<float>(size);
  for (int i = 0; i < size; ++i) {
    const float length = std::sqrt(dot(lagrangian_.row(i), lagrangian_.row(i)));
    weights_[i] = std::max({length, std::abs(diagonal_[i]), tolerance::least_weight});
    const float base = weight_share * weights_[i] + equation_share * equation_stiffness[i] +
                       least_column_share * penalty_ * stiffness[i];
    for (int k = 0; k < rank_; ++k) direction_[i * rank_ + k] = 1 / (base + penalty_ * stiffness[i] * shares[k]);
    direction_[factor_.all().size() + i] = 1 / base;
  }
  quasi_newton_.reset(direction_);
}

bool LowRankSolver::take_step() {
  quasi_newton_.descent_direction(gradient_, direction_);
  const double slope = dot(gradient_, direction_);
  if (!(slope < 0)) return false;
  const double last_value = value_;
  point_.swap(last_point_);
  gradient_.swap(last_gradient_);
  // No row turns by much more than a radian.
  double length = std::min(1.0F, std::sqrt(static_cast<float>(program_->size()) / dot(direction_, direction_)));
  for (int trial = 0; trial < most_backtracks; ++trial) {
    point_ = last_point_;
    add_multiple(point_, static_cast<float>(length), direction_);
    evaluate();
    // Near the minimum the values drown in noise, and the slopes still tell (Hager and Zhang, 2005).
    double rise = value_ - last_value;
    if (std::abs(rise) < noise_) rise = length * (slope + dot(gradient_, direction_)) / 2;
    if (rise <= tolerance::sufficient_decrease * length * slope) {
      quasi_newton_.learn(last_point_, point_, last_gradient_, gradient_);
      return true;
    }
    length *= std::isfinite(rise) ? std::clamp(slope * length / (2 * (slope * length - rise)), 0.1, 0.5) : 0.1;
  }
  point_ = last_point_;
  evaluate();
  return false;
}

void LowRankSolver::evaluate() {
  normalise(program_->size(), point_, factor_);
  transpose(factor_, transposed_);
  multiply(factor_, transposed_, products_, true);
  value_ = inner_product(cost_, products_) + price_constraints();
  multiply(lagrangian_, factor_, pull_);
  value_ += price_equations();
  project(pull_, point_, gradient_, diagonal_);
  noise_ = 0;
  for (const float entry : diagonal_) noise_ += tolerance::value_noise * (1 + std::abs(entry));
  const std::int64_t size = factor_.rows();
  work_ += size * size * (rank_ + 4) / 8 + size * rank_ * 4 + 2 * program_->entry_count() + 1000;
}

double LowRankSolver::price_constraints() {
  for (int i = 0; i < program_->size(); ++i) std::copy_n(cost_[i], i + 1, lagrangian_[i]);
  const double value = constraints_.price(products_, penalty_, lagrangian_);
  // An entry on the diagonal has no mirror image to take the other half.
  for (int i = 0; i < program_->size(); ++i) lagrangian_[i][i] += lagrangian_[i][i] - cost_[i][i];
  mirror(lagrangian_);
  return value;
}

double LowRankSolver::price_equations() {
  double sum = 0;
  for (const LinearForm& equation : program_->equations()) {
    sum += pull_to_zero(equation.terms, factor_, pull_);
    work_ += rank_ / 2 * std::ssize(equation.terms);
  }
  return sum;
}

void LowRankSolver::update_multipliers() {
  double squares = 0;
  const auto constraints = program_->constraints();
  for (int c = 0; c < std::ssize(constraints); ++c) {
    const double change = constraints_.estimate(c) - std::exchange(constraints[c].multiplier, constraints_.estimate(c));
    squares += change * change;
  }
  value_ += squares / (2 * penalty_);
  if (!program_->equations().empty()) update_equation_multipliers();
}

// A multiplier of a' V = 0 would be of no use, as V can turn away from it. Those of Y a = 0 are taken instead, by least
// squares: the ones that leave the dual slack no coupling across the equations.
void LowRankSolver::update_equation_multipliers() {
  const int size = program_->size();
  const auto slack_at = [&](int i, int j) { return double{lagrangian_[i][j]} - (i == j ? diagonal_[i] : 0); };
  Matrix<double> slack;
  slack.assign_zero(size, size);
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) slack[i][j] = slack_at(i, j);
  }
  program_->null_space().project(slack, 0);
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j <= i; ++j) cost_[j][i] = cost_[i][j] += static_cast<float>(slack[i][j] - slack_at(i, j));
  }
  work_ += program_->null_space().work() + 5 * std::ssize(slack.all());
}

}  // namespace minlp::sdp
