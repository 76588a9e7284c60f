#include "app/again/tableau.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "app/again/tolerances.hpp"
#include "common/model/proof_tolerances.hpp"
#include "worker/linear_algebra/vector_kernel.hpp"

namespace minlp {
namespace {

MINLP_VECTOR_KERNEL void add_scaled_column(double factor, const double* __restrict column, double* __restrict sum,
                                           int size) {
  for (int i = 0; i < size; ++i) sum[i] += factor * column[i];
}

double largest_size_in(std::span<const double> numbers) {
  double largest = 0;
  for (const double number : numbers) largest = std::max(largest, std::abs(number));
  return largest;
}

double power_of_two_near(double size) { return size > 0 ? std::exp2(std::round(std::log2(size))) : 1; }

std::vector<double> without_noise(std::span<const double> numbers, double share) {
  const double noise = share * largest_size_in(numbers);
  std::vector<double> clean(numbers.begin(), numbers.end());
  std::ranges::replace_if(
      clean, [&](double number) { return std::abs(number) <= noise; }, 0.0);
  return clean;
}

}  // namespace

Tableau::Tableau(const DenseQp& qp)
    : variable_count_(qp.variable_count()),
      size_(qp.size()),
      units_(size_, 1),
      matrix_(std::size_t{1} * size_ * size_),
      is_held_(size_),
      costs_(size_),
      lower_(size_),
      upper_(size_) {
  const double curvature = largest_size_in(qp.objective().hessian);
  objective_unit_ = power_of_two_near(curvature > 0 ? curvature : largest_size_in(qp.objective().costs));
  for (int j = 0; j < variable_count_; ++j) {
    for (int i = 0; i < variable_count_; ++i) at(i, j) = qp.hessian_row(j)[i] / objective_unit_;
    for (int k = variable_count_; k < size_; ++k) {
      at(k, j) = qp.row(k)[j];
      at(j, k) = -qp.row(k)[j];
    }
  }
  scale();
  conditions_ = matrix_;
  reset();
}

// Ruiz's equilibration, by powers of two.
void Tableau::scale() {
  std::vector<double> factors(size_);
  for (int pass = 0; pass < again_tolerance::scaling_passes; ++pass) {
    for (int k = 0; k < size_; ++k) factors[k] = 1 / power_of_two_near(std::sqrt(largest_size_in(column(k))));
    for (int k = 0; k < size_; ++k) {
      for (int i = 0; i < size_; ++i) at(i, k) *= factors[i] * factors[k];
      units_[k] *= k < variable_count_ ? factors[k] : 1 / factors[k];
    }
  }
}

void Tableau::reset() {
  matrix_ = conditions_;
  for (int k = 0; k < size_; ++k) is_held_[k] = static_cast<char>(k < variable_count_);
  values_.assign(size_, 0);
  duals_.assign(size_, 0);
}

void Tableau::set_costs(std::span<const double> costs) {
  for (int j = 0; j < variable_count_; ++j) costs_[j] = costs[j] * units_[j] / objective_unit_;
  dual_tolerance_ = again_tolerance::dual * std::max(1.0, largest_size_in(costs_));
}

// An entry stays on the bound that its dual presses it against.
void Tableau::set_box(const Box& box) {
  for (int k = 0; k < size_; ++k) {
    lower_[k] = std::isinf(box.lower[k]) ? std::min(box.upper[k] / units_[k], 0.0) - again_tolerance::far_bound
                                         : box.lower[k] / units_[k];
    upper_[k] =
        std::isinf(box.upper[k]) ? std::max(lower_[k], 0.0) + again_tolerance::far_bound : box.upper[k] / units_[k];
    if (is_held_[k] == 0) {
      duals_[k] = 0;
    } else if (duals_[k] > dual_tolerance_ && std::isfinite(box.lower[k])) {
      values_[k] = lower_[k];
    } else if (duals_[k] < -dual_tolerance_ && std::isfinite(box.upper[k])) {
      values_[k] = upper_[k];
    } else {
      values_[k] = std::clamp(values_[k], lower_[k], upper_[k]);
    }
  }
}

// Iterative refinement: the tableau turns what the conditions miss into a change of the dependent numbers.
void Tableau::refine() {
  std::vector<double> residual = costs_;
  for (int k = 0; k < size_; ++k) {
    const bool is_variable = k < variable_count_;
    residual[k] -= is_variable ? duals_[k] : values_[k];
    const double factor = is_variable ? values_[k] : duals_[k];
    if (factor != 0) add_scaled_column(factor, &conditions_[std::size_t{1} * k * size_], residual.data(), size_);
  }
  std::vector<double> change(size_);
  for (int k = 0; k < size_; ++k) {
    if (is_pivoted(k)) {
      add_scaled_column(-residual[k], column(k).data(), change.data(), size_);
    } else {
      change[k] += residual[k];
    }
  }
  for (int k = 0; k < size_; ++k) dependent(k) += change[k];
  touched_ += 2.0 * size_ * size_;
}

Tableau::Verdict Tableau::solve(const Box& box) {
  ray_.clear();
  set_box(box);
  pivots_left_ = again_tolerance::most_pivots * size_;
  for (int refinements = 0; pivots_left_-- > 0;) {
    if (const std::optional<Move> move = refinements > 0 ? next_move() : std::nullopt) {
      if (!drive(*move)) return ray_.empty() ? Verdict::none : Verdict::infeasible;
      refinements = 1;
    } else if (refinements++ < 2) {
      refine();
    } else {
      const bool is_far = !(largest_size_in(std::span(values_).first(variable_count_)) < again_tolerance::far_bound);
      return is_far ? Verdict::none : Verdict::optimal;
    }
  }
  return Verdict::none;
}

// Duals of the wrong sign come first, and then the value that is farthest outside its bounds.
std::optional<Tableau::Move> Tableau::next_move() const {
  std::optional<Move> move;
  double worst = again_tolerance::primal;
  for (int k = 0; k < size_; ++k) {
    if (is_held_[k] != 0) {
      const double pressed = duals_[k] > 0 ? lower_[k] : upper_[k];
      if (std::abs(duals_[k]) > 2 * dual_tolerance_ && values_[k] != pressed) return Move{k, pressed};
    } else if (const double inside = std::clamp(values_[k], lower_[k], upper_[k]);
               std::abs(values_[k] - inside) > worst) {
      worst = std::abs(values_[k] - inside);
      move = {k, inside};
    }
  }
  return move;
}

// How far a held entry's dual may go in this direction. One that has the wrong sign already waits for its own move.
double Tableau::room_of_dual(int j, double direction) const {
  if (values_[j] == (direction > 0 ? lower_[j] : upper_[j])) return infinity;
  const double room = -direction * duals_[j];
  const bool is_right = std::abs(room) <= 2 * dual_tolerance_ || values_[j] == (duals_[j] > 0 ? lower_[j] : upper_[j]);
  return is_right ? std::max(room, 0.0) : infinity;
}

// Harris's two passes: the largest pivot among the entries that block within the tolerance.
Tableau::Block Tableau::ratio_test(int k, double direction) {
  const std::span<const double> rates = column(k);
  double longest = infinity;
  blocks_.clear();
  for (int j = 0; j < size_; ++j) {
    const double rate = std::abs(rates[j]);
    if (is_held_[j] == 0 || j == k || rate <= again_tolerance::pivot || lower_[j] == upper_[j]) continue;
    if (is_held_[k] != 0 && at(j, j) <= again_tolerance::pivot) continue;
    const double room = room_of_dual(j, rates[j] > 0 ? direction : -direction);
    if (room == infinity || room > longest * rate) continue;
    longest = std::min(longest, (room + dual_tolerance_) / rate);
    blocks_.push_back({j, room / rate});
  }
  Block best;
  for (const Block& block : blocks_) {
    if (block.step > longest) continue;
    if (best.entry < 0 || std::abs(rates[block.entry]) > std::abs(rates[best.entry])) best = block;
  }
  return best;
}

// Brings an entry's value to its target by its independent number, and releases each entry whose dual reaches 0 on the
// way. The entry itself ends held at the target, or released. False if it cannot get there.
bool Tableau::drive(Move move) {
  const auto [k, target] = move;
  const double direction = target > values_[k] ? 1 : -1;
  while (pivots_left_-- > 0) {
    const double curvature = at(k, k) > again_tolerance::pivot ? at(k, k) : 0;
    const bool is_held = is_held_[k] != 0;
    const double distance = std::max(direction * (target - values_[k]), 0.0);
    const double arrival = is_held ? distance : curvature > 0 ? distance / curvature : infinity;
    Block block = ratio_test(k, direction);
    const bool is_wrong = is_held && direction * duals_[k] < -dual_tolerance_;
    if (is_wrong && curvature > 0 && std::abs(duals_[k]) <= block.step * curvature) {
      block = {k, std::abs(duals_[k]) / curvature};
    }
    if (std::min(arrival, block.step) == infinity) {
      for (int j = 0; j < size_; ++j) ray_.push_back(is_held_[j] != 0 ? direction * at(j, k) : 0);
      ray_[k] = direction;
      return false;
    }
    advance(k, direction * std::min(arrival, block.step));
    if (arrival <= block.step) {
      values_[k] = target;
      if (!is_held) pivot(k);
      return true;
    }
    const int j = block.entry;
    duals_[j] = 0;
    if (!is_held && at(j, j) < again_tolerance::diagonal_share * std::abs(at(j, k))) {
      pivot_pair(j, k);
    } else {
      pivot(j);
    }
    if (j == k) return true;
  }
  return false;
}

void Tableau::advance(int k, double step) {
  const std::span<const double> rates = column(k);
  independent(k) += step;
  for (int i = 0; i < size_; ++i) dependent(i) += step * rates[i];
}

// A Jordan exchange of a dependent number for an independent one.
void Tableau::exchange(int row, int entering) {
  const std::span<double> pivot_column = column(entering);
  const double inverse = 1 / pivot_column[row];
  for (int k = 0; k < size_; ++k) {
    const double factor = -at(row, k) * inverse;
    if (k == entering || factor == 0) continue;
    add_scaled_column(factor, pivot_column.data(), column(k).data(), size_);
    at(row, k) = factor;
  }
  for (double& entry : pivot_column) entry *= inverse;
  pivot_column[row] = inverse;
  touched_ += 1.0 * size_ * size_;
}

void Tableau::pivot(int k) {
  exchange(k, k);
  is_held_[k] ^= 1;
}

void Tableau::pivot_pair(int j, int k) {
  exchange(j, k);
  exchange(k, j);
  std::ranges::swap_ranges(column(j), column(k));
  for (int other = 0; other < size_; ++other) std::swap(at(j, other), at(k, other));
  is_held_[j] ^= 1;
  is_held_[k] ^= 1;
}

std::vector<double> Tableau::x() const {
  std::vector<double> x = without_noise(std::span(values_).first(variable_count_), again_tolerance::noise);
  for (int j = 0; j < variable_count_; ++j) x[j] *= units_[j];
  return x;
}

std::vector<double> Tableau::multipliers() const {
  const std::span<const double> scaled = std::span(ray_.empty() ? duals_ : ray_).subspan(variable_count_);
  std::vector<double> y =
      without_noise(scaled, ray_.empty() ? again_tolerance::noise : proof_tolerance::multiplier_noise);
  for (int k = variable_count_; k < size_; ++k) y[k - variable_count_] *= objective_unit_ / units_[k];
  return y;
}

}  // namespace minlp
