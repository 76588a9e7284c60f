#include <algorithm>
#include <cmath>

#include "worker/relaxation/cuts/separators.hpp"
#include "worker/relaxation/cuts/tolerances.hpp"

namespace minlp {
namespace {

using cut_tolerance::closeness;
using cut_tolerance::least_fraction;
using cut_tolerance::least_multiplier_share;
using cut_tolerance::tightness;

constexpr std::size_t most_tableau_rows = 200;
constexpr std::size_t longest_path = 6;
/// A path starts from a row whose slack is at most this share of its largest coefficient.
constexpr double greatest_slack_share = 0.3;

/// Builds the combinations of separate_paths.
class Path {
 public:
  Path(const DualSimplex& simplex, const ColumnBox& box, RoundingCuts& rounding)
      : lp_(simplex.lp()), values_(simplex.values()), box_(box), rounding_(rounding), sum_(box.size()) {}

  /// Whether a path from the row can give a cut. A row of integers with equal coefficients cannot.
  bool is_promising(int row) const {
    double largest = 0;
    bool has_fractional_or_continuous = false;
    for (const auto& [j, coefficient] : lp_.normal(row)) {
      largest = std::max(largest, std::abs(coefficient));
      const double x = values_[j];
      has_fractional_or_continuous |= box_.is_integer[j] == 0 || std::abs(x - std::floor(x + 0.5)) > tightness;
    }
    rounding_.charge(20 + 5 * std::ssize(lp_.normal(row)));
    if (!has_fractional_or_continuous || !(slack(row) <= greatest_slack_share * largest + tightness)) return false;
    const double side = values_[row] - lp_.lower(row) <= slack(row) ? lp_.lower(row) : lp_.upper(row);
    return rounding_.activity_step(row) != largest || std::fmod(side, largest) != 0;
  }
  std::span<const LinearTerm> multipliers() const { return multipliers_; }

  void start(int row) {
    multipliers_.clear();
    sum_.clear();
    add({row, 1});
  }

  /// Eliminates the continuous column that is farthest from its bounds, by the shortest tight row that can.
  bool extend() {
    LinearTerm best{-1};
    double farthest = 0;
    sum_.for_each([&](int j, double coefficient) {
      if (box_.is_integer[j] != 0 || rounding_.bound_distance(j) <= tightness) return;
      if (std::abs(coefficient) <= closeness) return;
      const double distance = rounding_.bound_distance(j) * random_factor();
      if (distance <= farthest) return;
      const LinearTerm row = row_to_eliminate(j, coefficient);
      if (row.variable < 0) return;
      best = row;
      farthest = distance;
    });
    if (best.variable >= 0) add(best);
    return best.variable >= 0;
  }

 private:
  double slack(int row) const { return std::min(values_[row] - lp_.lower(row), lp_.upper(row) - values_[row]); }

  double random_factor() const { return 1 + static_cast<double>(rounding_.random()()) / std::minstd_rand::max(); }

  LinearTerm row_to_eliminate(int column, double coefficient) const {
    LinearTerm best{-1};
    double best_rank = 0;
    const ScaledProgram& scaled = lp_.scaled();
    rounding_.charge(10 * std::ssize(scaled.column(column)));
    for (const auto& [i, scaled_entry] : scaled.column(column)) {
      const double entry = scaled_entry * scaled.unit(i) / scaled.unit(column);
      const double size = std::abs(coefficient / entry);
      if (slack(i) > tightness || lp_.row(i)->is_local || size > cut_tolerance::largest_multiplier ||
          size < 1 / cut_tolerance::largest_multiplier)
        continue;
      const double length = static_cast<double>(lp_.normal(i).size()) * random_factor();
      const double rank =
          length + (lp_.lower(i) == lp_.upper(i) ? 0 : box_.size()) + (i < lp_.first_cut() ? 0 : box_.size());
      if (best.variable >= 0 && rank >= best_rank) continue;
      if (std::ranges::find(multipliers_, i, &LinearTerm::variable) != multipliers_.end()) continue;
      best = {i, -coefficient / entry};
      best_rank = rank;
    }
    return best;
  }

  void add(LinearTerm multiplier) {
    multipliers_.push_back(multiplier);
    for (const auto& [j, entry] : lp_.normal(multiplier.variable)) sum_.add(j, multiplier.coefficient * entry);
  }

  const LinearProgram& lp_;
  std::span<const double> values_;
  const ColumnBox& box_;
  RoundingCuts& rounding_;
  SparseVector sum_;
  std::vector<LinearTerm> multipliers_;
};

}  // namespace

void separate_tableau_rows(DualSimplex& simplex, const ColumnBox& box, RoundingCuts& rounding,
                           std::vector<LpRow>& cuts) {
  std::vector<std::pair<double, int>> fractional;
  for (int j = 0; j < box.size(); ++j) {
    const double distance = std::abs(simplex.values()[j] - std::round(simplex.values()[j]));
    if (box.is_integer[j] != 0 && distance >= least_fraction) fractional.emplace_back(-distance, j);
  }
  std::ranges::sort(fractional);
  fractional.resize(std::min(fractional.size(), most_tableau_rows));
  std::vector<LinearTerm> multipliers;
  const std::int64_t work_limit = rounding.work() + rounding.work_allowance();
  for (const auto& [distance, j] : fractional) {
    if (rounding.work() > work_limit) break;
    const std::span<const LinearTerm> row = simplex.tableau_row(j);
    double largest = 0;
    for (const LinearTerm& term : row) largest = std::max(largest, std::abs(term.coefficient));
    multipliers.clear();
    for (const LinearTerm& term : row) {
      if (std::abs(term.coefficient) >= least_multiplier_share * largest) multipliers.push_back(term);
    }
    rounding.separate(multipliers, cuts);
  }
}

void separate_paths(const DualSimplex& simplex, const ColumnBox& box, RoundingCuts& rounding,
                    std::vector<LpRow>& cuts) {
  Path path(simplex, box, rounding);
  const int row_count = simplex.lp().first_cut() - box.size();
  const std::int64_t work_limit = rounding.work() + rounding.work_allowance();
  const auto first = static_cast<std::int64_t>(rounding.random()());
  for (int k = 0; k < row_count && rounding.work() <= work_limit; ++k) {
    const int i = box.size() + static_cast<int>((first + k) % row_count);
    if (!path.is_promising(i)) continue;
    path.start(i);
    while (!rounding.separate(path.multipliers(), cuts) && path.multipliers().size() < longest_path && path.extend()) {
    }
  }
}

}  // namespace minlp
